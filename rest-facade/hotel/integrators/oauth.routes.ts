import type { IncomingHttpHeaders } from "node:http";
import { unescape as percentDecode } from "node:querystring";
import { z } from "zod";
import { Failure, type FailureKind, unauthenticated } from "#kernel";
import { basicCredentials, HTTP_STATUS } from "#kernel/http";
import type { Dialect } from "../../contract";
import { graphql } from "../../operation";
import { type Route, route } from "../../route";

const OWN_CODES = ["INVALID_SCOPE", "UNSUPPORTED_GRANT_TYPE"];

const ERRORS: Partial<Record<FailureKind, string>> = {
  unauthenticated: "invalid_client",
  rate_limited: "temporarily_unavailable",
  unavailable: "temporarily_unavailable",
  internal: "server_error",
};

/** OAuth libraries expect RFC 6749's errors here, not the hotel's. */
const oauthDialect: Partial<Dialect> = {
  credentials: () => ({ token: null, tenantId: null }),
  admitted: undefined,
  headersOf: undefined,
  keyField: undefined,
  challenge: 'Basic realm="Foyer"',
  failure: ({ kind, code, message }) => ({
    status: kind === "unsupported" ? 400 : HTTP_STATUS[kind],
    body: {
      error: OWN_CODES.includes(code) ? code.toLowerCase() : (ERRORS[kind] ?? "invalid_request"),
      // The RFC allows only printable ASCII, less the quote and the backslash.
      error_description: message.replace(/[^ !#-[\]-~]/g, "?"),
    },
  }),
  failures: [],
  failureSchema: z.object({ error: z.string(), error_description: z.string() }).meta({ id: "OAuthError" }),
};

const tokenRequest = z.object({
  grant_type: z.string().min(1, "is required").describe("`client_credentials`."),
  client_id: z.string().nullish().describe("With `client_secret`, or both as HTTP Basic credentials."),
  client_secret: z.string().nullish(),
  scope: z.string().nullish().describe("Scopes separated by spaces; all of the client's if left out."),
});

function clientOf(
  body: z.output<typeof tokenRequest>,
  headers: IncomingHttpHeaders,
): { clientId: string; clientSecret: string } {
  const basic = basicCredentials(headers);
  if (basic && body.client_secret)
    throw new Failure(
      "invalid",
      "BAD_REQUEST",
      "Give the client's secret in the Authorization header or in the body, not both",
    );
  const clientId = basic ? percentDecode(basic.user) : body.client_id;
  const clientSecret = basic ? percentDecode(basic.password) : body.client_secret;
  if (!clientId || !clientSecret)
    throw unauthenticated("Give client_id and client_secret, in the body or as HTTP Basic credentials");
  return { clientId, clientSecret };
}

export const oauthRoutes: readonly Route[] = [
  route({
    method: "POST",
    path: "/oauth/token",
    summary: "Trade an OAuth client's credentials for an access token",
    dialect: oauthDialect,
    bodyType: "application/x-www-form-urlencoded",
    body: tokenRequest,
    example: { grant_type: "client_credentials", scope: "reservations.read ari.write" },
    operation: graphql(
      `mutation IssueOAuthToken($input: IssueOAuthTokenInput!) { issueOAuthToken(input: $input) { accessToken expiresIn scopes } }`,
    ),
    variables({ body, headers }) {
      if (body.grant_type !== "client_credentials")
        throw new Failure("invalid", "UNSUPPORTED_GRANT_TYPE", "grant_type must be client_credentials");
      return { input: { ...clientOf(body, headers), scopes: body.scope?.match(/\S+/g) } };
    },
    headersOf: () => ({ pragma: "no-cache" }),
    reply: z.object({
      access_token: z.string(),
      token_type: z.literal("Bearer"),
      expires_in: z.int(),
      scope: z.string(),
    }),
    present: ({ issueOAuthToken: { accessToken, expiresIn, scopes } }) => ({
      access_token: accessToken,
      token_type: "Bearer" as const,
      expires_in: expiresIn,
      scope: scopes.join(" "),
    }),
  }),
];
