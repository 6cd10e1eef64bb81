import { z } from "zod";
import { graphql } from "../operation";
import { found, type Route, route } from "../route";
import { date } from "../shapes";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { presentUser, UserFields, userReply } from "./user-shapes";
import { blankable } from "./value-shapes";

const USER = "/api/v1/users/{user_id}";

export const userRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/users/me",
    summary: "The caller's profile",
    operation: graphql(`query GetMe { me { ...CommunityUser } }`, [UserFields]),
    reply: userReply,
    present: ({ me }) => presentUser(me),
  }),
  route({
    method: "PUT",
    path: "/api/v1/users/me",
    summary: "Change the caller's profile; what is left out stays",
    body: z.object({
      bio: blankable(),
      location: blankable(),
      phone: blankable(),
      gender: blankable(),
      date_of_birth: blankable(date),
      interests: z.array(z.string()).nullish(),
    }),
    example: { bio: "Weekend cyclist", location: "Yogyakarta", interests: ["Cycling", "Coffee"] },
    operation: graphql(
      `mutation UpdateMe($input: UpdateProfileInput!) { updateProfile(input: $input) { ...CommunityUser } }`,
      [UserFields],
    ),
    variables: ({ body: { date_of_birth, ...profile } }) => ({
      input: { ...profile, dateOfBirth: date_of_birth },
    }),
    reply: userReply,
    present: ({ updateProfile }) => presentUser(updateProfile),
  }),
  route({
    method: "GET",
    path: USER,
    summary: "A user's profile",
    operation: graphql(`query GetUser($id: ID!) { user(id: $id) { ...CommunityUser } }`, [UserFields]),
    variables: ({ params }) => ({ id: params.user_id }),
    reply: userReply,
    present: ({ user }) => presentUser(found(user, "User")),
  }),
  route({
    method: "POST",
    path: `${USER}/follow`,
    summary: "Follow a user",
    operation: graphql(`mutation Follow($id: ID!) { followUser(userId: $id) { id } }`),
    variables: ({ params }) => ({ id: params.user_id }),
    reply: z.object({ following: z.literal(true) }),
    present: () => ({ following: true as const }),
  }),
  route({
    method: "DELETE",
    path: `${USER}/follow`,
    summary: "Stop following a user",
    operation: graphql(`mutation Unfollow($id: ID!) { unfollowUser(userId: $id) { id } }`),
    variables: ({ params }) => ({ id: params.user_id }),
    reply: z.object({ following: z.literal(false) }),
    present: () => ({ following: false as const }),
  }),
  route({
    method: "GET",
    path: `${USER}/followers`,
    summary: "Who follows a user, latest first",
    query: pageQuery,
    operation: graphql(
      `query ListFollowers($id: ID!, $first: Int, $skip: Int) {
        user(id: $id) { followers(first: $first, skip: $skip) { totalCount nodes { ...CommunityUser } } }
      }`,
      [UserFields],
    ),
    variables: ({ params, query }) => ({ id: params.user_id, ...pageVariables(query) }),
    reply: listReply(userReply),
    present: ({ user }, { query }) => presentList(found(user, "User").followers, query, presentUser),
  }),
  route({
    method: "GET",
    path: `${USER}/following`,
    summary: "Whom a user follows, latest first",
    query: pageQuery,
    operation: graphql(
      `query ListFollowing($id: ID!, $first: Int, $skip: Int) {
        user(id: $id) { following(first: $first, skip: $skip) { totalCount nodes { ...CommunityUser } } }
      }`,
      [UserFields],
    ),
    variables: ({ params, query }) => ({ id: params.user_id, ...pageVariables(query) }),
    reply: listReply(userReply),
    present: ({ user }, { query }) => presentList(found(user, "User").following, query, presentUser),
  }),
];
