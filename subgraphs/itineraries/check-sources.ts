import { type Module, StartupError } from "#kernel";

const KIND = /^[a-z][a-z0-9]*(_[a-z0-9]+)*$/;

/** Kinds and views go into the schema and into SQL, so a bad one stops the start. */
export function checkSources(modules: readonly Module[]): void {
  const owners = new Map<string, string>();
  for (const { name, hooks, views = [] } of modules) {
    for (const { kind, view, staffView = view } of hooks?.itinerary ?? []) {
      const refuse = (problem: string): never => {
        throw new StartupError(`the module ${name} has the itinerary kind "${kind}", ${problem}`);
      };
      if (!KIND.test(kind)) refuse("which must be lower-case words joined by underscores");
      if (owners.has(kind)) refuse(`and so has ${owners.get(kind)}`);
      for (const named of [view, staffView]) if (!views.includes(named)) refuse(`but ${named} is not in its views`);
      owners.set(kind, name);
    }
  }
}

const COLUMNS = [
  "id",
  "tenant_id",
  "subject_id",
  "title",
  "location",
  "starts_at",
  "ends_at",
  "timezone",
  "all_day",
  "status",
];

/** The columns that itineraries read from one of a module's views. */
export function columnsReadFrom({ hooks }: Module, name: string): readonly string[] {
  return hooks?.itinerary?.some(({ view, staffView }) => view === name || staffView === name) ? COLUMNS : [];
}
