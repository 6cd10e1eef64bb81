import { column } from "../database/column";
import { defineTable } from "../database/table";

/** Named values that belong to the whole installation. */
export const InstallationFacts = defineTable("kernel.installation", {
  name: column.text().primary(),
  value: column.text(),
});
