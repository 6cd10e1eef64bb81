import { messageWithoutValues } from "#kernel/internal";

export interface Finding {
  /** What was looked at, such as `mail`. */
  readonly check: string;
  /** An `error` breaks sales or endangers data. A `warning` may be what the operator wants. */
  readonly level: "ok" | "warning" | "error";
  /** One line, with no secret. For a fault, it says what to do. */
  readonly message: string;
}

type Findings = Record<Finding["level"], (message: string) => Finding>;

export function about(check: string): Findings {
  const at = (level: Finding["level"]) => (message: string) => ({
    check,
    level,
    message: message.replace(/\s+/g, " "),
  });
  return { ok: at("ok"), warning: at("warning"), error: at("error") };
}

/** A check that throws becomes a finding, so that the others are still made. */
export async function attempt(check: string, look: () => Promise<Finding[]>): Promise<Finding[]> {
  try {
    return await look();
  } catch (error) {
    return [about(check).error(messageWithoutValues(error))];
  }
}

/** `fetch` keeps the reason in its error's cause. */
export function whyUnreachable(error: unknown): string {
  const { cause, name } = Object(error);
  return name === "TimeoutError" ? "no answer in time" : String(cause?.code ?? cause?.message ?? name);
}
