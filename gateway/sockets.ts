import type { Server } from "node:http";
import type { Socket } from "node:net";
import { handleProtocols } from "graphql-ws";
import { WebSocketServer } from "ws";
import { notFound, type Services, unavailable } from "#kernel";
import { type Capacity, requestFacts, requestIdOf, turnAway } from "#kernel/http";
import type { Entrance } from "./entrance/entrance";
import { SharedRuns } from "./shared-runs";
import { SocketLink } from "./socket-link";
import { SocketProtocol } from "./socket-protocol";
import { SocketSession } from "./socket-session";

/** Serves the graphql-ws protocol at `/graphql`. Returns a function that closes every socket. */
export function serveSockets(server: Server, services: Services, entrance: Entrance, capacity: Capacity): () => void {
  const maxPayload = services.settings.bodyBytes;
  const sockets = new WebSocketServer({ noServer: true, maxPayload, autoPong: false, handleProtocols });
  const { graph } = entrance;
  const shared = { services, graph, entrance, capacity, runs: new SharedRuns(graph) };
  let stopping = false;

  server.on("upgrade", (request, stream, head) => {
    const connection = stream as Socket;
    connection.on("error", () => connection.destroy());
    if (!connection.writable) return;
    if (!/^\/graphql\/?(\?|$)/.test(request.url ?? "")) return turnAway(connection, notFound("Socket"));
    if (stopping) return turnAway(connection, unavailable("SERVICE_UNAVAILABLE", "The server is stopping"));

    const hostname = request.headers.host?.replace(/:\d+$/, "") ?? "";
    const facts = requestFacts({ id: requestIdOf(request), ip: capacity.ipOf(request), hostname });
    if (capacity.isFromProxy(connection)) {
      const claim = capacity.forwardedSockets.claim(facts.address);
      const refusal = claim.resize(1);
      if (refusal) return turnAway(connection, refusal);
      connection.once("close", claim.release);
    }
    sockets.handleUpgrade(request, connection, head, (socket) => {
      const link = new SocketLink(socket, connection, capacity, facts.address);
      new SocketProtocol(link, new SocketSession(shared, link, facts, request.headers)).listen();
    });
  });

  return () => {
    stopping = true;
    sockets.close();
    for (const socket of sockets.clients) socket.close(1001, "The server is stopping");
    setTimeout(() => {
      for (const socket of sockets.clients) socket.terminate();
    }, 1000).unref();
  };
}
