import { z } from "zod";

function whole(least: number, most: number): z.ZodType<number, string> {
  const message = `must be a whole number from ${least} to ${most}`;
  return z
    .string()
    .regex(/^\d+$/, message)
    .transform(Number)
    .pipe(z.number(message).min(least, message).max(most, message));
}

function url(...schemes: string[]): z.ZodString {
  const message = `must be a URL that starts with ${schemes.map((scheme) => `${scheme}://`).join(" or ")}`;
  return z
    .string()
    .refine(
      (text) =>
        schemes.some((scheme) => text.startsWith(`${scheme}://`)) && URL.canParse(text.replace("@/", "@localhost/")),
      message,
    );
}

const onOff = z
  .string()
  .toLowerCase()
  .pipe(z.enum(["on", "off"], "must be on or off"))
  .transform((value) => value === "on");
const list = z.string().transform((text) =>
  text
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean),
);
const web = url("http", "https");
const baseUrl = web.transform((text) => text.replace(/\/+$/, ""));
const secret = z.string().min(32, "must be at least 32 characters");
const count = whole(1, 1_000_000_000);

/** Parsers for an environment variable's text. Each message finishes a sentence that starts with the variable's name. */
export const setting = { whole, count, onOff, list, url, web, baseUrl, secret };
