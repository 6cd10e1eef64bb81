import { type GraphQLObjectType, isObjectType } from "graphql";
import { type BuiltSubgraph, buildSubgraph, declarationsOf } from "#kernel/internal";
import { type Call, withoutIds } from "./call";
import type { Findings } from "./findings";
import { missingLike } from "./made-up-arguments";
import type { Scene, Side } from "./scene";
import { idsOf } from "./tenant-rows";

export function entitiesOf({ declared }: BuiltSubgraph): GraphQLObjectType[] {
  return Object.values(declared.getTypeMap())
    .filter(isObjectType)
    .filter((type) => declarationsOf(type).load);
}

/** Another subgraph's entity has no rule here, only the fields that this one adds. */
export function isOwned(entity: GraphQLObjectType): boolean {
  return declarationsOf(entity).access !== undefined;
}

/** Which of a tenant's rows are of the entity. Its own loader tells, so no table needs to be named. */
export async function rowIdsOf({ ctx, related }: Side, typeName: string): Promise<string[]> {
  const entity = ctx.services.modules.subgraphs
    .flatMap((subgraph) => entitiesOf(buildSubgraph(subgraph)))
    .find((type) => type.name === typeName && isOwned(type));
  const load = entity && declarationsOf(entity).load;
  const ids = idsOf(related);
  if (!load) return ids;
  const rows = await Promise.all(ids.map((id) => load(ctx, id)));
  return ids.filter((_id, index) => rows[index]);
}

/** An outsider must learn no more from the field of a real row than from that of a missing one. */
export async function tryEntityField(scene: Scene, call: Call, findings: Findings): Promise<void> {
  const { owner, nobody, stranger, rival, intruder } = scene;
  const ids = await rowIdsOf(owner, call.parent);
  if (ids.length === 0) return findings.add("untried", call.parent, "the first demo tenant has none; add demo data");
  for (const { name, ctx } of [nobody, stranger, rival, intruder]) {
    const [missing, ...real] = await call.valuesOn(ctx, [missingLike(), ...ids]);
    const index = real.findIndex((value) => withoutIds(value) !== withoutIds(missing));
    if (index >= 0) findings.add("leak", call.place, `${name} read ${JSON.stringify(real[index])} of ${ids[index]}`);
  }
}

/**
 * The control of a field that is added to another subgraph's entity. No rule of the row guards it, so an empty answer
 * proves nothing unless the owner gets a full one.
 */
export async function controlAddedField({ owner }: Scene, call: Call, findings: Findings): Promise<void> {
  const [missing, ...real] = await call.valuesOn(owner.ctx, [missingLike(), ...(await rowIdsOf(owner, call.parent))]);
  if (real.every((value) => withoutIds(value) === withoutIds(missing)))
    findings.add("untried", call.place, "it is empty even for the owner; add demo data");
}
