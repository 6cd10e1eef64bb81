import type { Context } from "#kernel";
import { rehearse } from "#kernel/internal";
import type { Call } from "./call";
import { rowIdsOf } from "./entities";
import type { Findings } from "./findings";
import type { Ids } from "./made-up-arguments";
import type { Scene } from "./scene";
import { deleteRows } from "./tenant-rows";

/** The path at which `other` departs from `first`, leaving out whatever `again` shows to be new each time. */
function departure(first: unknown, again: unknown, other: unknown): string | null {
  const [one, two, three] = [first, again, other].map((value) => JSON.stringify(value));
  if (one === three) return null;
  const areObjects = [first, again, other].every((value) => typeof value === "object" && value !== null);
  if (!areObjects) return one === two ? ` is ${one}, and without them ${three ?? "absent"}` : null;
  for (const key of new Set([...Object.keys(Object(first)), ...Object.keys(Object(other))])) {
    const found = departure(Object(first)[key], Object(again)[key], Object(other)[key]);
    if (found !== null) return `.${key}${found}`;
  }
  return null;
}

/**
 * What outsiders read of their own things must not depend on the first tenant's rows. So each read is made with those
 * rows and without them, which finds a list, a count or a sum that forgot its tenant.
 */
export async function tryWithRowsHidden(
  scene: Scene,
  calls: readonly { call: Call; rivalsIds?: Ids }[],
  findings: Findings,
): Promise<void> {
  const { owner, rival, stranger } = scene;
  const reads: { call: Call; name: string; read(ctx: Context): Promise<unknown> }[] = [];
  for (const { call, rivalsIds } of calls) {
    if (call.parent === "Query") {
      for (const { name, ctx: own } of [rival, stranger])
        reads.push({ call, name, read: (ctx) => call.run(ctx.as(own.actor), rivalsIds) });
    } else {
      const ids = await rowIdsOf(rival, call.parent);
      reads.push({ call, name: rival.name, read: (ctx) => call.valuesOn(ctx.as(rival.ctx.actor), ids) });
    }
  }
  const [first, without] = await rehearse(rival.ctx, async (tx) => {
    const before: unknown[] = [];
    const after: unknown[] = [];
    for (const { read } of reads) before.push(await read(tx));
    await deleteRows(tx, owner.tables);
    for (const { read } of reads) after.push(await read(tx));
    return [before, after] as const;
  });
  for (const [index, { call, name, read }] of reads.entries()) {
    if (JSON.stringify(first[index]) === JSON.stringify(without[index])) continue;
    const found = departure(first[index], await rehearse(rival.ctx, read), without[index]);
    if (found !== null)
      findings.add("leak", call.place, `what ${name} reads depends on this tenant's rows: its answer${found}`);
  }
}
