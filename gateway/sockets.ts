import type { IncomingHttpHeaders, IncomingMessage, Server } from "node:http";
import proxyAddress from "@fastify/proxy-addr";
import type { ExecutionArgs, ExecutionResult } from "graphql";
import { useServer } from "graphql-ws/use/ws";
import { WebSocketServer } from "ws";
import { Context, Failure, maskError, type RequestFacts, type Services } from "#kernel";
import { credentialsFrom, requestFacts, requestIdOf } from "#kernel/http";
import { errorsOf, type FederatedGraph } from "./federated-graph";
import { CLOSE, SocketSession } from "./socket-session";

/** Browsers cannot set headers on a socket, so the same names are read from the connection's parameters. */
function headersOf(request: IncomingMessage, parameters: Readonly<Record<string, unknown>> = {}): IncomingHttpHeaders {
  const given = Object.entries({ ...parameters, ...Object(parameters.headers) }).filter(
    ([, value]) => typeof value === "string",
  );
  return {
    ...request.headers,
    ...Object.fromEntries(given.map(([name, value]) => [name.toLowerCase(), String(value)])),
  };
}

function factsOf(request: IncomingMessage, trustedProxies: readonly string[]): RequestFacts {
  const hostname = request.headers.host?.replace(/:\d+$/, "") ?? "";
  return requestFacts({ id: requestIdOf(request), ip: proxyAddress(request, [...trustedProxies]), hostname });
}

function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((inner) => isDeeperThan(inner, levels - 1));
}

/** The operation has already run in `onSubscribe`, where a refusal can still be sent as an error message. */
function outcomeIn({ contextValue }: ExecutionArgs): ExecutionResult {
  return contextValue as ExecutionResult;
}

/** Serves the graphql-ws protocol at `/graphql`. Returns a function that closes every socket. */
export function serveSockets(server: Server, services: Services, graph: FederatedGraph): () => void {
  const { settings, log } = services;
  const sockets = new WebSocketServer({ noServer: true, maxPayload: settings.bodyBytes });
  server.on("upgrade", (request, socket, head) => {
    socket.on("error", () => socket.destroy());
    if (!/^\/graphql\/?(\?|$)/.test(request.url ?? ""))
      socket.end("HTTP/1.1 404 Not Found\r\nConnection: close\r\n\r\n");
    else sockets.handleUpgrade(request, socket, head, (opened) => sockets.emit("connection", opened, request));
  });

  useServer<Record<string, unknown>, { session: SocketSession; facts: RequestFacts }>(
    {
      async onConnect({ extra, connectionParams }) {
        const facts = factsOf(extra.request, settings.trustedProxies);
        try {
          const session = new SocketSession(
            services,
            graph,
            extra.socket,
            facts,
            credentialsFrom(headersOf(extra.request, connectionParams)),
          );
          Object.assign(extra, { session, facts });
          await session.open();
          log.info({ requestId: facts.id }, "socket opened");
          return true;
        } catch (error) {
          const { kind, message } = maskError(error, log, facts.id);
          extra.socket.close(kind === "unauthenticated" ? CLOSE.forbidden : CLOSE.tryAgainLater, message.slice(0, 100));
          return false;
        }
      },
      async onSubscribe({ extra }, _id, payload) {
        const { session, facts } = extra as Required<typeof extra>;
        try {
          if (isDeeperThan(payload, settings.bodyDepth)) {
            throw new Failure(
              "invalid",
              "MALFORMED_BODY",
              `The message nests deeper than the limit of ${settings.bodyDepth} levels`,
            );
          }
          const { accepted, outcome } = await session.start(payload);
          return { schema: graph.schema, document: accepted.operation.document, contextValue: outcome };
        } catch (error) {
          return errorsOf(error, new Context(services, facts));
        }
      },
      execute: outcomeIn,
      subscribe: outcomeIn,
      isProd: true,
    },
    sockets,
  );

  return () => {
    sockets.close();
    for (const socket of sockets.clients) socket.close(1001, "The server is stopping");
    setTimeout(() => {
      for (const socket of sockets.clients) socket.terminate();
    }, 1000).unref();
  };
}
