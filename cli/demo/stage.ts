import type { DocumentDecoration } from "gql.tada";
import { ANONYMOUS, type Graph, type Transaction } from "#kernel";
import { textOf } from "../../rest-facade";

/** One demo tenant, worked through the graph as its owner would, so nothing exists only as demo data. */
export interface Stage {
  readonly tenantId: string;
  readonly now: Date;
  run<Data, Variables>(operation: DocumentDecoration<Data, Variables>, variables: NoInfer<Variables>): Promise<Data>;
}

export interface Seeder {
  readonly name: string;
  seed(main: Stage, other: Stage): Promise<void>;
}

export function stageFor(
  tx: Transaction,
  graph: Graph,
  { tenantId, ownerId }: { tenantId: string; ownerId: string },
): Stage {
  const asOwner = tx.as({
    ...ANONYMOUS,
    credential: { kind: "session", id: ownerId, expiresAt: null },
    userId: ownerId,
    scopes: ["*"],
    memberships: new Map([[tenantId, "owner"]]),
    tenantId,
    role: "owner",
  });
  return {
    tenantId,
    now: tx.clock.now(),
    async run(operation, variables) {
      const { data, errors } = await graph.execute(asOwner, {
        query: textOf(operation),
        variables: variables as Record<string, unknown>,
      });
      if (errors) throw new Error(`The demo could not be seeded: ${errors[0]?.message}`);
      return data as never;
    },
  };
}
