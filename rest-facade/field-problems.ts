import { z } from "zod";
import { type FieldProblem, snakeCase } from "#kernel";
import type { Dialect } from "./contract";

/** A dialect's `fieldPath`: the route's name for each argument, else the contract's, else the graph's respelt. */
export function namingFields(
  names: Readonly<Record<string, string>>,
  respell: (name: string) => string = snakeCase,
): Dialect["fieldPath"] {
  return (path, route) =>
    path
      .filter((part) => part !== "input" && part !== "filter")
      .map((part) => route.fieldNames?.[part] ?? names[part] ?? respell(String(part)));
}

export const problemsReply = z.array(z.object({ field: z.string(), message: z.string() })).optional();

export function presentProblems(problems: readonly FieldProblem[] | undefined): z.input<typeof problemsReply> {
  return problems?.map(({ path, message }) => ({ field: path.join("."), message }));
}
