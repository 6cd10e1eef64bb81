import { z } from "zod";
import { choice } from "../shapes";

export const accountType = choice(["asset", "liability", "equity", "revenue", "expense"]);

export const periodQuery = z.object({
  period: z
    .string()
    .describe("A month, as YYYY-MM.")
    .meta({ examples: ["2040-05"] }),
});
