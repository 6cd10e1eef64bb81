import { createClient } from "graphql-ws";
import { WebSocket } from "ws";
import { until } from "../../testing/until";

export const listenersTo = (app, topic) => [...(app.foyer.services.feed.listeners.get(topic) ?? [])];

/** A graphql-ws client that does not reconnect, and records what it gets. */
export function openSocket(app, token, parameters = {}) {
  const socket = { closed: null, raw: null };
  const client = createClient({
    url: `${app.url.replace("http", "ws")}/graphql`,
    webSocketImpl: WebSocket,
    connectionParams: { ...(token && { Authorization: `Bearer ${token}` }), ...parameters },
    retryAttempts: 0,
    on: {
      opened: (raw) => Object.assign(socket, { raw }),
      closed: ({ code, reason }) => Object.assign(socket, { closed: { code, reason } }),
    },
  });

  socket.send = (query, variables = {}) => {
    const watch = { results: [], errors: null, completed: false };
    watch.stop = client.subscribe(
      { query, variables },
      {
        next: (result) => watch.results.push(result),
        error: (errors) => Object.assign(watch, { errors }),
        complete: () => Object.assign(watch, { completed: true }),
      },
    );
    /** The root field's values, once there are at least this many. */
    watch.values = async (count) => {
      await until(() => watch.results.length >= count, `${count} events`);
      expect(watch.results.flatMap(({ errors }) => errors ?? [])).toEqual([]);
      return watch.results.map(({ data }) => Object.values(data)[0]);
    };
    return watch;
  };

  /** Resolves once the server is listening to the topic for it, or has answered or refused it. */
  socket.subscribe = async (topic, query, variables) => {
    // Otherwise events and revocations that committed a moment ago could still reach the new subscriber.
    await app.foyer.services.feed.wake();
    const earlier = listenersTo(app, topic);
    const watch = socket.send(query, variables);
    await until(
      () => watch.errors || watch.completed || listenersTo(app, topic).some((listener) => !earlier.includes(listener)),
      "the subscription to start",
    );
    return watch;
  };
  socket.untilClosed = () => until(() => socket.closed, "the socket to close");
  socket.close = () => client.dispose().catch(() => {});
  return socket;
}
