import { getMetadataStorage } from "type-graphql";
import type { Module, Services } from "#kernel";
import { buildSubgraph, declarationsOf } from "#kernel/internal";
import type { DemoFile } from "../../server/demo/demo-file";
import { Call, type Field } from "./call";
import { controlAddedField, entitiesOf, isOwned, tryEntityField } from "./entities";
import { Findings, IsolationError, type IsolationReport } from "./findings";
import { tryWithRowsHidden } from "./hidden-rows";
import type { IdArgument } from "./made-up-arguments";
import { OperationTrial, type RowChoice } from "./operations";
import { setScene } from "./scene";
import { changedTables, digestsOf, type Sample } from "./tenant-rows";

/** A Foyer with demo data, on a database that nothing else is using. */
export interface SweptFoyer {
  readonly services: Services;
  readonly demo: DemoFile | null;
  /** Waits for its jobs, whose writes would otherwise be taken for an outsider's. */
  settle(): Promise<void>;
}

export interface SweepOptions {
  /** The modules to sweep, or their names. */
  readonly modules: readonly (Module | string)[];
  /** Values for arguments whose made-up ones are refused, as `{ "Mutation.addBike": { input: { size: "M" } } }`. */
  readonly arguments?: Readonly<Record<string, object>>;
  /** The places that may go untried, because the module's own tests cover them. A leak there still fails. */
  readonly mayBeUntried?: readonly string[];
  /** Shortens a large sweep. Without it, each id is tried on sample rows of every table. */
  rowsFor?(field: Field, argument: IdArgument, samples: readonly Sample[]): readonly Sample[];
}

const OPEN = /^(anyone|everyone|any user)/;

interface Calls {
  readonly operations: Call[];
  readonly fields: Call[];
  /** The fields that are added to other subgraphs' entities. */
  readonly added: Call[];
}

function callsOf(services: Services, modules: readonly Module[], options: SweepOptions, findings: Findings): Calls {
  const calls: Calls = { operations: [], fields: [], added: [] };
  const { queries, mutations, fieldResolvers } = getMetadataStorage();
  const isSwept = ({ name }: { name: string }): boolean => modules.some((module) => module.name === name);
  for (const host of services.modules.subgraphs.filter(({ hosted }) => hosted.some(isSwept))) {
    const subgraph = buildSubgraph(host);
    const neighbours = new Set<unknown>(host.hosted.flatMap((one) => (isSwept(one) ? [] : one.resolvers)));
    const theirs = new Set([
      ...queries.filter(({ target }) => neighbours.has(target)).map(({ schemaName }) => `Query.${schemaName}`),
      ...mutations.filter(({ target }) => neighbours.has(target)).map(({ schemaName }) => `Mutation.${schemaName}`),
    ]);
    const theirFields = new Set(
      fieldResolvers.filter(({ target }) => neighbours.has(target)).map((one) => one.schemaName),
    );
    const add = (lists: Call[][], parent: string, field: Field, isOpen: boolean): void => {
      const place = `${parent}.${field.name}`;
      (isOpen ? findings.open : findings.tried).add(place);
      if (!isOpen) for (const list of lists) list.push(new Call(subgraph, parent, field, options.arguments?.[place]));
    };
    for (const root of [subgraph.declared.getQueryType(), subgraph.declared.getMutationType()])
      for (const field of Object.values<Field>(root?.getFields() ?? {}))
        if (root && !theirs.has(`${root}.${field.name}`))
          add([calls.operations], root.name, field, OPEN.test(declarationsOf(field).access?.label ?? ""));
    for (const entity of entitiesOf(subgraph)) {
      for (const field of Object.values<Field>(entity.getFields())) {
        const label = (declarationsOf(field).access ?? declarationsOf(entity).access)?.label ?? "";
        if (isOwned(entity) && !declarationsOf(field).isAdded)
          add([calls.fields], entity.name, field, OPEN.test(label));
        // An added field is often open to everyone, and must then filter what it returns.
        else if (field.name !== "id")
          add(
            theirFields.has(field.name) ? [calls.fields] : [calls.fields, calls.added],
            entity.name,
            field,
            /^any user/.test(label),
          );
      }
    }
  }
  return calls;
}

/** Tries the modules' queries, mutations and entities on the first demo tenant's rows, as people who must not reach them. */
export async function sweepIsolation(foyer: SweptFoyer, options: SweepOptions): Promise<IsolationReport> {
  const { services, demo } = foyer;
  if (!demo) throw new Error("The isolation sweep needs a Foyer that was started with demo data");
  const modules = options.modules.map((given) => {
    const name = typeof given === "string" ? given : given.name;
    const module = services.modules.active.find((own) => own.name === name);
    if (!module) throw new Error(`The module ${name} is not running in this Foyer`);
    return module;
  });
  const findings = new Findings();
  const { operations, fields, added } = callsOf(services, modules, options, findings);
  const names = modules.map(({ name }) => name);
  if (findings.tried.size === 0)
    findings.add("untried", names.join(", ") || "modules", "there is no closed operation or entity field to try");

  await foyer.settle();
  const scene = await setScene(services, demo, names);
  const { owner } = scene;
  for (const table of owner.emptyTables)
    findings.add("untried", table, "the first demo tenant has no row in this table; add demo data");
  const choose: RowChoice = ({ field }, argument, { samples, related }) =>
    options.rowsFor?.(field, argument, samples) ?? related;
  const trials = operations.map((call) => new OperationTrial(scene, call, choose, findings));
  // The owner goes first, because even a failed mutation of theirs leaves an entry in their audit log.
  for (const trial of trials) await trial.tryAsOwner();
  for (const call of added) await controlAddedField(scene, call, findings);

  await foyer.settle();
  const before = await digestsOf(owner.ctx, owner.tables);
  for (const call of fields) await tryEntityField(scene, call, findings);
  for (const trial of trials) await trial.tryAsOutsiders();
  const reads = [...trials.filter(({ call }) => call.parent === "Query"), ...fields.map((call) => ({ call }))];
  await tryWithRowsHidden(scene, reads, findings);
  for (const table of changedTables(before, await digestsOf(owner.ctx, owner.tables)))
    findings.add("leak", table, "this tenant's rows changed while only outsiders were calling");
  return findings.report(options.mayBeUntried ?? []);
}

/** As `sweepIsolation`, but throws an error that lists the findings, if there are any. */
export async function assertIsolated(foyer: SweptFoyer, options: SweepOptions): Promise<IsolationReport> {
  const report = await sweepIsolation(foyer, options);
  if (report.findings.length > 0) throw new IsolationError(report.findings);
  return report;
}
