import type { ApolloClient } from "@apollo/client";
import { CloseCode, createClient } from "graphql-ws";
import { CLIENT_NAME, clientFor } from "./client";
import { Feed } from "./feed";
import { graphql } from "./graphql";
import { credentialsOf, type Session } from "./session";
import { Store } from "./store";

const PING_EVERY = 15_000;
const PONG_WITHIN = 10_000;
const LONGEST_WAIT = 10_000;

const CheckToken = graphql(`query CheckToken { viewer { role } }`);

export type ConnectionStatus = "connecting" | "live" | "reconnecting" | "lost";

export interface Connection {
  readonly client: ApolloClient;
  readonly status: Store<ConnectionStatus>;
  readonly feed: Feed;
  close(): void;
}

/** Jittered, so that consoles do not all return to a restarted server at once. */
function backOff(retries: number): Promise<void> {
  const wait = Math.min(500 * 2 ** retries, LONGEST_WAIT) * (0.5 + Math.random() / 2);
  return new Promise((resolve) => setTimeout(resolve, wait));
}

/** Opens one socket for a session's tenant, and keeps reopening it. */
export function connect(session: Session): Connection {
  const status = new Store<ConnectionStatus>("connecting");
  let pongDeadline: number | undefined;
  let closed = false;

  const socket = createClient({
    url: `${location.origin.replace(/^http/, "ws")}/graphql`,
    connectionParams: () => ({ ...credentialsOf(session), "apollographql-client-name": CLIENT_NAME }),
    lazy: false,
    keepAlive: PING_EVERY,
    retryAttempts: Number.POSITIVE_INFINITY,
    retryWait: backOff,
    shouldRetry: () => !closed,
    onNonLazyError: () => status.set("lost"),
    on: {
      connected: () => {
        status.set("live");
        feed.follow();
      },
      // A dropped network closes nothing, so silence has to count as a close.
      ping: (received) => {
        if (!received) pongDeadline = setTimeout(() => socket.terminate(), PONG_WITHIN);
      },
      pong: (received) => {
        if (received) clearTimeout(pongDeadline);
      },
      closed: (event) => {
        clearTimeout(pongDeadline);
        feed.pause();
        status.set("reconnecting");
        // Any request over HTTP renews the token or ends the session.
        if ((event as CloseEvent).code === CloseCode.Forbidden)
          client.query({ query: CheckToken, fetchPolicy: "no-cache" }).catch(() => {});
      },
    },
  });
  const client = clientFor(session, socket);
  const feed = new Feed(client);

  const close = (): void => {
    closed = true;
    feed.pause();
    Promise.resolve(socket.dispose()).catch(() => {});
  };
  return { client, status, feed, close };
}
