import type { IncomingHttpHeaders } from "node:http";
import type { ExecutionArgs, ExecutionResult, GraphQLError } from "graphql";
import {
  accessWithdrawn,
  Context,
  type Credentials,
  Failure,
  maskError,
  type RequestFacts,
  rateLimited,
  SECOND,
  type Services,
} from "#kernel";
import { admit, type Capacity, type Claim, clientNameIn, credentialsFrom } from "#kernel/http";
import { type GraphRequest, tracedRoot } from "#kernel/internal";
import type { Entrance } from "./entrance/entrance";
import { type Accepted, errorsOf, type FederatedGraph } from "./federated-graph";
import { relayEvents } from "./relay-events";
import type { SharedRuns } from "./shared-runs";
import { CLOSE, type SocketLink } from "./socket-link";
import type { SocketOperation } from "./socket-operation";
import { Withdrawals } from "./withdrawals";

const MOST_OPERATIONS = 256;
const MOST_SUBSCRIPTIONS = 100;
const MOST_SUBSCRIPTION_BYTES = 64 * 1024;
/** Estimates of the heap: for any operation, and for a document's syntax tree and plan. */
const WEIGHT = { operation: 4096, document: 32 * 1024, character: 100 };

/** What all the sockets of one process use. */
interface Shared {
  readonly services: Services;
  readonly graph: FederatedGraph;
  readonly entrance: Entrance;
  readonly capacity: Capacity;
  readonly runs: SharedRuns;
}

type Outcome = ExecutionResult | AsyncGenerator<ExecutionResult>;

/** A subscription keeps its document after the cache has let go. It is counted once, however many follow it. */
const heldDocuments = new WeakMap<Accepted["operation"], { readonly claim: Claim; followers: number }>();

/** Browsers cannot set headers on a socket, so the same names are read from the connection's parameters. */
function headersIn(parameters: Readonly<Record<string, unknown>>): IncomingHttpHeaders {
  const given = Object.entries({ ...parameters, ...Object(parameters.headers) }).filter(
    ([, value]) => typeof value === "string",
  );
  return Object.fromEntries(given.map(([name, value]) => [name.toLowerCase(), String(value)]));
}

function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((inner) => isDeeperThan(inner, levels - 1));
}

function hold(claim: Claim, amount: number): Claim {
  const refusal = claim.resize(amount);
  if (refusal) throw refusal;
  return claim;
}

/** One socket's credentials and operations. It closes the socket when the credentials stop being good. */
export class SocketSession {
  private credentials: Credentials = { token: null, tenantId: null };
  private operations = 0;
  private subscriptions = 0;
  private readonly withdrawals = new Withdrawals(() =>
    this.link.close(CLOSE.forbidden, "The token was revoked, or its rights changed"),
  );

  constructor(
    private readonly shared: Shared,
    private readonly link: SocketLink,
    private facts: RequestFacts,
    private readonly headers: IncomingHttpHeaders,
  ) {}

  /** Closes the socket if the caller is refused. */
  async open(parameters: Readonly<Record<string, unknown>>): Promise<void> {
    try {
      const headers = { ...this.headers, ...headersIn(parameters) };
      this.credentials = credentialsFrom(headers);
      this.facts = { ...this.facts, clientName: clientNameIn(headers) };
      await this.admitAndWatch();
      this.shared.services.log.info({ requestId: this.facts.id }, "socket opened");
    } catch (error) {
      const { kind, message } = this.mask(error);
      this.link.close(kind === "unauthenticated" ? CLOSE.forbidden : CLOSE.tryAgainLater, message);
    }
  }

  /**
   * Each operation is admitted, and takes its part of the capacity, as an HTTP request would. Its outcome is returned
   * as the context, for graphql-ws to send.
   */
  async start(operation: SocketOperation, request: GraphRequest): Promise<ExecutionArgs | readonly GraphQLError[]> {
    const { services, graph, entrance } = this.shared;
    try {
      // First, since trying again later would not cure it.
      const tooDeep = this.depthRefusal(request);
      if (tooDeep) throw tooDeep;
      this.countOperation(operation);
      return await tracedRoot("socket operation", { "foyer.request_id": this.facts.id }, async () => {
        const ctx = await this.admit();
        const query = entrance.documents?.choose(ctx, request) ?? request.query;
        const accepted = entrance.accept(ctx, { ...request, query });
        const contextValue = await this.outcomeOf(ctx, operation, accepted, query);
        return { schema: graph.schema, document: accepted.operation.document, contextValue };
      });
    } catch (error) {
      return errorsOf(error, new Context(services, this.facts));
    }
  }

  depthRefusal(payload: unknown): Failure | null {
    const { bodyDepth } = this.shared.services.settings;
    return isDeeperThan(payload, bodyDepth)
      ? new Failure("invalid", "MALFORMED_BODY", `The message nests deeper than the limit of ${bodyDepth} levels`)
      : null;
  }

  mask(error: unknown): Failure {
    return maskError(error, this.shared.services.log, this.facts.id);
  }

  private admit(): Promise<Context> {
    return this.withdrawals.whileAdmitting(() => admit(this.shared.services, this.facts, this.credentials));
  }

  private async admitAndWatch(): Promise<void> {
    const { services } = this.shared;
    // Listening starts first, so that a revocation during the check is not missed.
    this.link.onEnd(
      services.feed.listen(accessWithdrawn, (change, tenantId) => this.withdrawals.hear(change, tenantId)),
    );
    // The token may not be one of those that end, so the client is told to reconnect, and is checked afresh.
    if (this.credentials.token !== null)
      this.link.onEnd(services.vault.onRevocation(() => this.link.close(CLOSE.tryAgainLater, "A secret was revoked")));
    const { actor } = await this.admit();
    const expiresAt = actor.credential?.expiresAt;
    if (expiresAt)
      this.link.onEnd(services.clock.at(expiresAt, () => this.link.close(CLOSE.forbidden, "The token expired")));
  }

  private async outcomeOf(
    ctx: Context,
    operation: SocketOperation,
    accepted: Accepted,
    text: string,
  ): Promise<Outcome> {
    const { graph, capacity, runs } = this.shared;
    if (accepted.operation.definition.operation !== "subscription") {
      const place = hold(capacity.requests.claim(this.facts.address), 1);
      return graph.run({ ctx }, accepted).finally(place.release);
    }
    if (operation.hasEnded) return {};
    this.countSubscription(operation);
    this.holdDocument(operation, accepted, text);
    const events = await graph.openEvents(ctx, accepted);
    return relayEvents({ ctx, capacity, operation, events, resolve: runs.resolverFor(ctx, accepted) });
  }

  private countOperation(operation: SocketOperation): void {
    if (this.operations >= MOST_OPERATIONS)
      throw rateLimited(`Over the limit of ${MOST_OPERATIONS} operations at once on one socket`, SECOND);
    const memory = this.shared.capacity.socketOperations.claim(this.facts.address);
    this.operations++;
    operation.onSettled(() => {
      this.operations--;
      memory.release();
    });
    hold(memory, WEIGHT.operation + operation.size.parsed);
  }

  private countSubscription(operation: SocketOperation): void {
    if (operation.size.sent > MOST_SUBSCRIPTION_BYTES) {
      const message = `The subscription is over the limit of ${MOST_SUBSCRIPTION_BYTES} bytes`;
      throw new Failure("too_large", "PAYLOAD_TOO_LARGE", message);
    }
    if (this.subscriptions >= MOST_SUBSCRIPTIONS)
      throw rateLimited(`Over the limit of ${MOST_SUBSCRIPTIONS} subscriptions on one socket`, SECOND);
    this.subscriptions++;
    operation.onEnd(() => this.subscriptions--);
  }

  private holdDocument(operation: SocketOperation, { operation: document }: Accepted, text: string): void {
    const { socketOperations } = this.shared.capacity;
    const held = heldDocuments.get(document) ?? {
      claim: hold(socketOperations.claim(this.facts.address), WEIGHT.document + WEIGHT.character * text.length),
      followers: 0,
    };
    heldDocuments.set(document, held);
    held.followers++;
    operation.onEnd(() => {
      if (--held.followers > 0) return;
      heldDocuments.delete(document);
      held.claim.release();
    });
  }
}
