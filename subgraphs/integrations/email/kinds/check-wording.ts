import { type FieldProblem, invalid } from "#kernel";
import { type Draft, type OwnWording, scopeOf } from "../compose";
import { FILTERS, fillIn, TAGS, variablesIn } from "../liquid";

function explained({ message }: Error): string {
  if (/^tag .* not found/.test(message)) return `${message}; the tags are ${TAGS.join(", ")}`;
  return message.startsWith("undefined filter") ? `${message}; the filters are ${FILTERS.join(", ")}` : message;
}

function problemOf(source: string, scope: object): string | null {
  try {
    const unknown = variablesIn(source).find((name) => !Object.hasOwn(scope, name));
    if (unknown !== undefined)
      return `uses the unknown variable "${unknown}"; this kind has ${Object.keys(scope).join(", ")}`;
    const text = fillIn(source, scope, { strictVariables: true });
    if (text.includes(String({}))) return "cannot show a whole list or item; name a part, as in items.first.name";
    return text.trim() === "" ? "must give some text" : null;
  } catch (error) {
    return `is not a usable template: ${explained(error as Error).slice(0, 300)}`;
  }
}

/** Looks for unknown variables in every branch, and then tries the wording on the sample. */
export function checkWording(sample: Draft, wording: OwnWording): void {
  const scope = scopeOf(sample);
  const problems = (["subject", "body"] as const).flatMap((part): FieldProblem[] => {
    const message = problemOf(wording[part], scope);
    return message ? [{ path: ["input", part], message }] : [];
  });
  if (problems.length > 0) throw invalid(problems);
}
