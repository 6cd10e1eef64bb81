import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { date, dateTime, uuid } from "../shapes";

export const PersonFields = graphql(`fragment Person on User { id name avatarUrl }`);

export const personReply = z
  .object({ id: uuid, name: z.string().nullable(), avatar: z.string().nullable() })
  .meta({ id: "CommunityPerson" });

export function presentPerson({ id, name, avatarUrl }: ResultOf<typeof PersonFields>): z.input<typeof personReply> {
  return { id, name, avatar: avatarUrl };
}

export const UserFields = graphql(
  `fragment CommunityUser on User {
    ...Person email createdAt followerCount followingCount eventsAttended followedByViewer
    profile { bio location phone gender dateOfBirth interests }
  }`,
  [PersonFields],
);

const ownOnly = "Null in another user's object.";

export const userReply = personReply
  .extend({
    email: z.string().nullable().describe(ownOnly),
    bio: z.string().nullable(),
    location: z.string().nullable(),
    phone: z.string().nullable().describe(ownOnly),
    gender: z.string().nullable(),
    date_of_birth: date.nullable().describe(ownOnly),
    interests: z.array(z.string()),
    stats: z.object({ followers_count: z.int(), following_count: z.int(), events_attended: z.int() }),
    is_following: z.boolean(),
    created_at: dateTime,
  })
  .meta({ id: "CommunityUser" });

export function presentUser(user: ResultOf<typeof UserFields>): z.input<typeof userReply> {
  const { dateOfBirth, ...profile } = user.profile;
  return {
    ...presentPerson(user),
    email: user.email,
    ...profile,
    date_of_birth: dateOfBirth,
    stats: {
      followers_count: user.followerCount,
      following_count: user.followingCount,
      events_attended: user.eventsAttended,
    },
    is_following: user.followedByViewer,
    created_at: user.createdAt,
  };
}
