import { type Module, ModuleSet, StartupError, type Subgraph } from "#kernel";
import { planMigrations } from "../migrations/plan";
import { BUILT_IN_MODULES, KERNEL } from "./built-in";
import { checkNames } from "./check-clashes";
import { checkShapes } from "./check-shape";
import { ALL_DOMAINS, type DomainChoice, requireNeededDomains } from "./domains";

function assemble(own: readonly Module[], domains: DomainChoice): ModuleSet {
  checkShapes(own);
  checkNames([...BUILT_IN_MODULES, ...own]);
  const switchedOff = BUILT_IN_MODULES.filter(({ name }) => domains.off.includes(name));
  const active = [...BUILT_IN_MODULES.filter((module) => !switchedOff.includes(module)), ...own];
  requireNeededDomains(active, domains);
  return new ModuleSet(active, {
    switchedOff,
    finishing: switchedOff.filter(({ name }) => domains.leftWithData.includes(name)),
    migrations: planMigrations([KERNEL, ...BUILT_IN_MODULES], own),
  });
}

let builtIn: ModuleSet | undefined;

/** The built-in modules with an app's own. With none of those and every domain on, the set is always the same, so its schemas are built once. */
export function assembleModules(own: readonly Module[] = [], domains: DomainChoice = ALL_DOMAINS): ModuleSet {
  if (own.length !== 0 || domains.off.length > 0) return assemble(own, domains);
  builtIn ??= assemble(own, domains);
  return builtIn;
}

export function subgraphNamed({ subgraphs, switchedOff }: ModuleSet, name: string): Subgraph {
  if (switchedOff.some((module) => module.name === name))
    throw new StartupError(`FOYER_DOMAINS leaves out ${name}, so its subgraph has nothing to serve`);
  const subgraph = subgraphs.find((candidate) => candidate.name === name);
  if (!subgraph) throw new StartupError(`name one subgraph: ${subgraphs.map((known) => known.name).join(", ")}`);
  return subgraph;
}
