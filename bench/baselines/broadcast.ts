// A bare graphql-ws server: a POST's seat goes to every subscriber, with no database, access rules or limits.
// Like Foyer, it executes once for each event, and all who asked the same thing get that result.
import { EventEmitter } from "node:events";
import { fastify } from "fastify";
import { buildSchema, type ExecutionArgs, type ExecutionResult, executeSync, print } from "graphql";
import { useServer } from "graphql-ws/use/ws";
import { WebSocketServer } from "ws";

const schema = buildSchema(`
  type Seat { sector: String!, row: String!, number: Int!, status: String! }
  type Query { seat: Seat }
  type Subscription { seatChanged(sessionId: ID!): Seat }`);

/** A result, and the promise of the next. Subscribers walk one such chain, each at their own pace. */
interface Link {
  readonly result: ExecutionResult;
  readonly next: Promise<Link>;
}

const changes = new EventEmitter();
const upcoming = new Map<string, Promise<Link>>();

function awaitChange(key: string, args: ExecutionArgs): Promise<Link> {
  const link = new Promise<Link>((resolve) =>
    changes.once(String(args.variableValues?.id), (seatChanged) =>
      resolve({ result: executeSync({ ...args, rootValue: { seatChanged } }), next: awaitChange(key, args) }),
    ),
  );
  upcoming.set(key, link);
  return link;
}

function subscribe(args: ExecutionArgs): AsyncIterableIterator<ExecutionResult> {
  const key = print(args.document) + JSON.stringify(args.variableValues);
  let link = upcoming.get(key) ?? awaitChange(key, args);
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    next: () =>
      link.then(({ result, next }) => {
        link = next;
        return { value: result, done: false };
      }),
  };
}

const app = fastify();
app.post<{ Params: { id: string }; Body: { seats: object[] } }>("/v1/sessions/:id/holds", ({ params, body }, reply) => {
  for (const seat of body.seats) changes.emit(params.id, { ...seat, status: "HELD" });
  reply.code(201).send({});
});
useServer({ schema, subscribe }, new WebSocketServer({ server: app.server, path: "/graphql" }));
void app.listen({ host: "127.0.0.1", port: 0 }).then((url) => console.log(url));
