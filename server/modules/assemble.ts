import { type Module, ModuleSet, StartupError, type Subgraph } from "#kernel";
import { planMigrations } from "../migrations/plan";
import { BUILT_IN_MODULES, KERNEL } from "./built-in";

function assemble(own: readonly Module[]): ModuleSet {
  return new ModuleSet([...BUILT_IN_MODULES, ...own], {
    migrations: planMigrations([KERNEL, ...BUILT_IN_MODULES], own),
  });
}

let builtIn: ModuleSet | undefined;

/** The built-in modules with an app's own. With none of those the set is always the same, so its schemas are built once. */
export function assembleModules(own: readonly Module[] = []): ModuleSet {
  if (own.length > 0) return assemble(own);
  builtIn ??= assemble(own);
  return builtIn;
}

export function subgraphNamed({ subgraphs }: ModuleSet, name: string): Subgraph {
  const subgraph = subgraphs.find((candidate) => candidate.name === name);
  if (!subgraph) throw new StartupError(`name one subgraph: ${subgraphs.map((known) => known.name).join(", ")}`);
  return subgraph;
}
