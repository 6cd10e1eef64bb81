import { raw } from "sql-template-tag";
import { type Columns, defineShape, type RowFrom, type Source } from "./table";

/** A database view, as `module.view`. Views are all that other modules' SQL may name of a module. */
export type ViewName = `${string}.${string}`;

/** For reading whole rows of a view. A migration makes the view itself. */
export function defineView<Declared extends Columns>(name: ViewName, declared: Declared): Source<RowFrom<Declared>> {
  return { ...defineShape(name.slice(name.indexOf(".") + 1), declared), from: raw(name) };
}
