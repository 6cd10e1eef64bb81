import type { DocumentDecoration } from "gql.tada";
import { type Actor, ANONYMOUS, type Graph, systemClock, type Transaction } from "#kernel";
import { textOf } from "../../rest-facade";
import type { Cast } from "./cast";

/** One demo tenant, worked through the graph as its owner would, so nothing exists only as demo data. */
export interface Stage {
  readonly tenantId: string;
  readonly now: Date;
  readonly tx: Transaction;
  run<Data, Variables>(operation: DocumentDecoration<Data, Variables>, variables: NoInfer<Variables>): Promise<Data>;
  /** The same stage with its clock stopped at another instant, for making history. */
  at(instant: Date): Stage;
  /** The same stage for another caller. */
  as(actor: Partial<Actor>): Stage;
}

export interface Seeder {
  readonly name: string;
  seed(main: Stage, other: Stage, cast: Cast): Promise<void>;
}

function stageOn(tx: Transaction, graph: Graph, tenantId: string): Stage {
  return {
    tenantId,
    now: tx.clock.now(),
    tx,
    async run(operation, variables) {
      const { data, errors } = await graph.execute(tx.as(tx.actor), {
        query: textOf(operation),
        variables: variables as Record<string, unknown>,
      });
      if (errors) throw new Error(`The demo could not be seeded: ${errors[0]?.message}`);
      await tx.releaseRows();
      return data as never;
    },
    at: (instant) =>
      stageOn(tx.withServices({ ...tx.services, clock: { ...systemClock, now: () => instant } }), graph, tenantId),
    as: (actor) => stageOn(tx.as({ ...ANONYMOUS, ...actor }), graph, tenantId),
  };
}

export function stageFor(
  tx: Transaction,
  graph: Graph,
  { tenantId, ownerId }: { tenantId: string; ownerId: string },
): Stage {
  return stageOn(tx, graph, tenantId).as({
    credential: { kind: "session", id: ownerId, expiresAt: null },
    userId: ownerId,
    scopes: ["*"],
    memberships: new Map([[tenantId, "owner"]]),
    tenantId,
    role: "owner",
  });
}
