import { ApolloClient, ApolloLink, CombinedGraphQLErrors, HttpLink, InMemoryCache, ServerError } from "@apollo/client";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import type { Client as SocketClient } from "graphql-ws";
import { graphql } from "./graphql";
import { changeSession, credentialsOf, endSession, type Session } from "./session";

const Refresh = graphql(
  `mutation RefreshSignIn($refreshToken: String!) { refreshSignIn(refreshToken: $refreshToken) { accessToken } }`,
);

/** How the console appears in the counts of usage. */
export const CLIENT_NAME = "foyer-console";

function clientOn(link: ApolloLink): ApolloClient {
  // A read that follows an event must not be answered by one that began before it.
  return new ApolloClient({
    link,
    cache: new InMemoryCache(),
    clientAwareness: { name: CLIENT_NAME },
    queryDeduplication: false,
    devtools: { enabled: false },
  });
}

export const guestClient: ApolloClient = clientOn(new HttpLink({ uri: "/graphql" }));

export function codeOf(error: unknown): unknown {
  return CombinedGraphQLErrors.is(error) ? error.errors[0]?.extensions?.code : undefined;
}

export function messageOf(error: unknown): string {
  if (CombinedGraphQLErrors.is(error)) return error.errors[0]?.message ?? error.message;
  if (ServerError.is(error)) return `The server answered with status ${error.statusCode}.`;
  if (error instanceof TypeError) return "The server could not be reached.";
  return error instanceof Error ? error.message : String(error);
}

/** False if the session is over. Throws if the server could not say. */
async function renew(session: Session): Promise<boolean> {
  const { refreshToken } = session;
  if (!refreshToken) return false;
  try {
    const { data } = await guestClient.mutate({ mutation: Refresh, variables: { refreshToken } });
    if (data) changeSession(session, { token: data.refreshSignIn.accessToken });
    return Boolean(data);
  } catch (error) {
    if (codeOf(error) === "UNAUTHENTICATED") return false;
    throw error;
  }
}

/** A refused token is renewed once, and the request repeated. Failing that, the session ends. */
function fetchAs(session: Session): typeof fetch {
  return async (url, init) => {
    const send = (): Promise<Response> =>
      fetch(url, { ...init, headers: { ...init?.headers, ...credentialsOf(session) } });
    const first = await send();
    const response = first.status === 401 && (await renew(session)) ? await send() : first;
    if (response.status === 401) endSession(session, "That token is unknown, expired or revoked. Sign in again.");
    return response;
  };
}

export function clientFor(session: Session, socket?: SocketClient): ApolloClient {
  const http = new HttpLink({ uri: "/graphql", fetch: fetchAs(session) });
  return clientOn(
    socket
      ? ApolloLink.split(({ operationType }) => operationType === "subscription", new GraphQLWsLink(socket), http)
      : http,
  );
}
