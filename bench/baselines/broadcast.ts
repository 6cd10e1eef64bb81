// A bare graphql-ws server: a POST's seat goes to every subscriber, with no database, access rules or limits.
import { EventEmitter, on } from "node:events";
import { fastify } from "fastify";
import { buildSchema } from "graphql";
import { useServer } from "graphql-ws/use/ws";
import { WebSocketServer } from "ws";

const schema = buildSchema(`
  type Seat { sector: String!, row: String!, number: Int!, status: String! }
  type Query { seat: Seat }
  type Subscription { seatChanged(sessionId: ID!): Seat }`);

const changes = new EventEmitter().setMaxListeners(0);
Object.assign(schema.getSubscriptionType()?.getFields().seatChanged ?? {}, {
  subscribe: (_root: unknown, { sessionId }: { sessionId: string }) => on(changes, sessionId),
  resolve: ([seat]: object[]) => seat,
});

const app = fastify();
app.post<{ Params: { id: string }; Body: { seats: object[] } }>("/v1/sessions/:id/holds", ({ params, body }, reply) => {
  for (const seat of body.seats) changes.emit(params.id, { ...seat, status: "HELD" });
  reply.code(201).send({});
});
useServer({ schema }, new WebSocketServer({ server: app.server, path: "/graphql" }));
void app.listen({ host: "127.0.0.1", port: 0 }).then((url) => console.log(url));
