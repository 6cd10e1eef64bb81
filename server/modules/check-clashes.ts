import { type GraphQLNamedType, isObjectType, printType } from "graphql";
import { accessWithdrawn, type Module, type ModuleSet, StartupError } from "#kernel";
import { declarationsOf, isForeign, moduleSchemasOf, pruneKernel } from "#kernel/internal";
import { TEST_EVENT } from "../../subgraphs/integrations/webhooks/event-types";

const ROOTS = ["Query", "Mutation", "Subscription"];

/** Who has each name. `alike` lets several have it, if they all give the same. */
class Claims {
  private readonly owners = new Map<string, { owner: string; alike?: string }>();

  add(owner: string, what: string, alike?: string): void {
    const earlier = this.owners.get(what);
    if (!earlier) this.owners.set(what, { owner, alike });
    else if (earlier.owner === owner) throw new StartupError(`${owner} has ${what} twice`);
    else if (alike === undefined || alike !== earlier.alike)
      throw new StartupError(`${owner} clashes with ${earlier.owner}: both have ${what}`);
  }
}

const named = (things: readonly { name: string }[] = []): string[] => things.map(({ name }) => name);

/** Each of these is found by its bare name, whichever module has it. */
const NAMES: Readonly<Record<string, (module: Module) => readonly string[]>> = {
  table: ({ entities, views = [] }) => [...named(entities), ...views],
  scope: ({ scopes = {} }) => Object.keys(scopes),
  setting: ({ settings = [] }) => settings.flatMap(({ variables }) => Object.keys(variables)),
  job: ({ jobs }) => named(jobs),
  schedule: ({ schedules }) => named(schedules),
  topic: ({ events }) => named(events),
  "e-mail kind": ({ emails }) => named(emails),
  port: ({ ports = {} }) => Object.keys(ports),
  constraint: ({ constraints = {} }) => Object.keys(constraints),
};

/** For every installed module, since one that is switched off keeps its names. */
export function checkNames(modules: readonly Module[]): void {
  const claims = new Claims();
  for (const what of [
    `the schedule ${pruneKernel.name}`,
    `the topic ${accessWithdrawn.name}`,
    `the topic ${TEST_EVENT}`,
    "the port stock",
  ])
    claims.add("Foyer itself", what);
  const scopes = ["*", ...modules.flatMap((module) => Object.keys(module.scopes ?? {}))];
  for (const [index, module] of modules.entries()) {
    const owner = `the module ${module.name}`;
    if (modules.findIndex(({ name }) => name === module.name) < index)
      throw new StartupError(`two modules are named ${module.name}`);
    const missing = module.requires?.find((name) => !named(modules).includes(name));
    if (missing) throw new StartupError(`${owner} requires the module ${missing}, which is not loaded`);
    const closed = module.events?.find(({ audience }) => audience && !scopes.includes(audience.scope));
    if (closed)
      throw new StartupError(`${owner} gives ${closed.name} the scope ${closed.audience?.scope}, which no module has`);
    for (const [kind, namesOf] of Object.entries(NAMES))
      for (const name of namesOf(module)) claims.add(owner, `the ${kind} ${name}`);
  }
}

function claimType(claims: Claims, owner: string, type: GraphQLNamedType): void {
  const isEntity = declarationsOf(type).load !== undefined;
  // Shared types, such as Money, are in the schema of each module that uses them.
  if (!ROOTS.includes(type.name) && !isForeign(type))
    claims.add(owner, `the GraphQL type ${type.name}`, isEntity ? undefined : printType(type));
  if (!isObjectType(type) || !(isEntity || ROOTS.includes(type.name))) return;
  for (const field of Object.keys(type.getFields()))
    if (!isEntity || field !== "id") claims.add(owner, `the GraphQL field ${type.name}.${field}`);
}

/** Composition would merge two types of one name without a word, and one subgraph would keep only one of two fields. */
function checkGraph({ subgraphs, active }: ModuleSet, own: readonly Module[]): void {
  const claims = new Claims();
  const isOwn = ({ module }: { module: string }): number => Number(named(own).includes(module));
  // The built-in ones first, so that the blame falls on the newcomer.
  const schemas = subgraphs.flatMap(moduleSchemasOf).sort((first, second) => isOwn(first) - isOwn(second));
  const types = schemas.flatMap(({ module, schema }) =>
    Object.values(schema.getTypeMap()).map((type) => ({ module, type })),
  );
  for (const { module, type } of types) claimType(claims, `the module ${module}`, type);
  for (const { module, type } of types.filter((each) => isOwn(each) && isForeign(each.type))) {
    const owned = types.find((other) => other.type.name === type.name && !isForeign(other.type));
    if (owned && !declarationsOf(owned.type).load)
      throw new StartupError(
        `the module ${module} refers to ${type.name} by id, which is not an entity of the module ${owned.module}`,
      );
  }
  for (const { name, hooks } of own.filter((module) => active.includes(module))) {
    const entities = types.filter(
      ({ module, type }) => module === name && declarationsOf(type).load && !isForeign(type),
    );
    const stray = hooks?.itinerary?.find(({ link }) => link && !entities.some(({ type }) => type.name === link.entity));
    if (stray)
      throw new StartupError(
        `the module ${name} links its itinerary to ${stray.link?.entity}, which is none of its entities`,
      );
  }
}

const checked = new WeakSet<ModuleSet>();

/** The clashes that show only once the set is assembled. It must come before any subgraph is built. */
export function checkAssembled(modules: ModuleSet, own: readonly Module[], serverSettings: readonly string[]): void {
  if (own.length === 0 || checked.has(modules)) return;
  for (const module of own) {
    const taken = NAMES.setting?.(module).find((name) => serverSettings.includes(name));
    if (taken)
      throw new StartupError(`the module ${module.name} clashes with Foyer itself: both have the setting ${taken}`);
  }
  checkGraph(modules, own);
  checked.add(modules);
}
