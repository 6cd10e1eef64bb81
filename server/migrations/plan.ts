import { type Migration, type Module, StartupError } from "#kernel";
import type { PlannedMigration } from "#kernel/internal";
import { RELEASES } from "./released";

type Owner = Pick<Module, "name" | "migrations">;

interface Step {
  /** As `module/name`. */
  readonly id: string;
  readonly module: string;
  readonly own: Migration;
  readonly planned: PlannedMigration;
}

const NAME = /^\d{4}(-[a-z0-9]+)+$/;
const LONGEST_NAME = 100;

const byName = (first: Migration, second: Migration): number =>
  first.name < second.name ? -1 : Number(first.name > second.name);

/** The first migrations were one series across all modules, and are recorded under their bare names. */
function asBuiltIn(id: string, migration: Migration): PlannedMigration {
  const name = migration.name in (RELEASES[0] ?? {}) ? migration.name : id;
  const index = RELEASES.findIndex((released) => name in released);
  return { ...migration, name, release: (index < 0 ? RELEASES.length : index) + 1 };
}

function stepsOf({ name: module, migrations = [] }: Owner, isBuiltIn: boolean): Step[] {
  const steps = migrations.map((own, index) => {
    if (typeof own?.sql !== "string" || !NAME.test(own.name) || own.name.length > LONGEST_NAME)
      throw new StartupError(
        `the module ${module}'s migration ${own?.name ?? index + 1} needs sql, and a name like 0001-first-tables`,
      );
    if (migrations.findIndex(({ name }) => name === own.name) < index)
      throw new StartupError(`the module ${module} has two migrations named ${own.name}`);
    const id = `${module}/${own.name}`;
    return { id, module, own, planned: isBuiltIn ? asBuiltIn(id, own) : { ...own, name: id, outsideModule: module } };
  });
  return steps.sort((first, second) => byName(first.own, second.own));
}

/** Keeps the order given, except that a step comes after its module's earlier ones and those that it names. */
function inDependencyOrder(steps: readonly Step[]): Step[] {
  const ordered = new Set<Step>();
  const place = (step: Step, waiting: readonly Step[]): void => {
    if (ordered.has(step)) return;
    if (waiting.includes(step)) {
      const circle = waiting.slice(waiting.indexOf(step)).map(({ id }) => id);
      throw new StartupError(`these migrations wait for each other: ${circle.join(", ")}`);
    }
    const named = (step.own.after ?? []).map((id) => {
      const found = steps.find((other) => other.id === id);
      if (!found) throw new StartupError(`the migration ${step.id} follows ${id}, which no loaded module has`);
      return found;
    });
    const earlier = steps.filter(({ module, own }) => module === step.module && own.name < step.own.name);
    for (const first of [...earlier, ...named]) place(first, [...waiting, step]);
    ordered.add(step);
  };
  for (const step of steps) place(step, []);
  return [...ordered];
}

/** Every migration in the order that it runs: Foyer's own by release and name, and then each outside module's. */
export function planMigrations(builtIn: readonly Owner[], outside: readonly Owner[] = []): PlannedMigration[] {
  const own = builtIn
    .flatMap((module) => stepsOf(module, true))
    .sort(
      (first, second) =>
        Number(first.planned.release) - Number(second.planned.release) || byName(first.own, second.own),
    );
  const steps = [...own, ...outside.flatMap((module) => stepsOf(module, false))];
  return inDependencyOrder(steps).map(({ planned }) => planned);
}
