import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { dateTime } from "../shapes";
import { PersonFields, personReply, presentPerson } from "./user-shapes";

export const authRoutes: readonly Route[] = [
  route({
    method: "POST",
    path: "/api/v1/auth/google",
    summary: "Sign in with a Google ID token",
    body: z.object({
      id_token: z.string(),
      code: z.string().nullish().describe("After a 401 with EMAIL_PROOF_REQUIRED, the code that was e-mailed."),
    }),
    example: { id_token: "eyJ..." },
    operation: graphql(
      `mutation SignInWithGoogle($idToken: String!, $code: String) {
        signInWithGoogle(idToken: $idToken, code: $code) { tokens { accessToken refreshToken } user { ...Person email createdAt } }
      }`,
      [PersonFields],
    ),
    variables: ({ body }) => ({ idToken: body.id_token, code: body.code || undefined }),
    reply: z.object({
      access_token: z.string().describe("It lasts an hour."),
      refresh_token: z.string().describe("It lasts 30 days."),
      user: personReply.extend({ email: z.string().nullable(), created_at: dateTime }),
    }),
    present: ({ signInWithGoogle: { tokens, user } }) => ({
      access_token: tokens.accessToken,
      refresh_token: tokens.refreshToken,
      user: { ...presentPerson(user), email: user.email, created_at: user.createdAt },
    }),
  }),
  route({
    method: "POST",
    path: "/api/v1/auth/refresh",
    summary: "Get a new access token",
    body: z.object({ refresh_token: z.string() }),
    example: { refresh_token: "foyer_refresh_..." },
    operation: graphql(
      `mutation Refresh($refreshToken: String!) { refreshSignIn(refreshToken: $refreshToken) { accessToken } }`,
    ),
    variables: ({ body }) => ({ refreshToken: body.refresh_token }),
    reply: z.object({ access_token: z.string() }),
    present: ({ refreshSignIn }) => ({ access_token: refreshSignIn.accessToken }),
  }),
  route({
    method: "POST",
    path: "/api/v1/auth/logout",
    summary: "End this sign-in's access and refresh tokens",
    operation: graphql(`mutation Logout { signOut }`),
    statuses: [200],
  }),
];
