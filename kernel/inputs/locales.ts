import type { z } from "zod";
import { line } from "./inputs";

/** The languages that Foyer writes in. */
export const LANGUAGES = ["en", "id", "pt"] as const;
export type Language = (typeof LANGUAGES)[number];

function canonicalTag(text: string): string {
  try {
    const { baseName, language } = new Intl.Locale(text.replaceAll("_", "-"));
    // The grammar allows longer codes, but none is assigned, so "english" is a mistake.
    return language.length <= 3 ? baseName : "";
  } catch {
    return "";
  }
}

/** A BCP 47 tag of any language, in its canonical form: `pt_br` becomes `pt-BR`. */
export const localeTag: z.ZodString = line(35)
  .overwrite(canonicalTag)
  .refine((tag) => tag !== "", "must be a language tag, such as en, id or pt-BR");

export interface ChosenLocale {
  readonly language: Language;
  /** The whole tag, whose region decides how dates and money are written. */
  readonly tag: string;
}

/** The first of the tags whose language Foyer writes in, or else English. */
export function chooseLocale(...preferred: readonly (string | null | undefined)[]): ChosenLocale {
  for (const tag of preferred.map((given) => canonicalTag(given ?? ""))) {
    const language = LANGUAGES.find((known) => known === tag.split("-")[0]);
    if (language) return { language, tag };
  }
  return { language: "en", tag: "en" };
}
