import { either, type ScopeDefinitions, staff, tenantStaff, theBuyer } from "foyer-graph";
import type { Hire } from "./hires/hire.entity.js";

export const scopes = {
  "bicycles.manage": { role: "manager", description: "Manage bicycle models, with their prices and fleets." },
  "bicycles.desk": { role: "staff", description: "Read bicycle hires, and hand the bicycles over." },
} satisfies ScopeDefinitions;

// So that a misspelt scope does not compile.
declare module "foyer-graph" {
  interface Scopes {
    readonly bicycles: keyof typeof scopes;
  }
}

// Who may call an operation.
export const manageModels = staff("manager", "bicycles.manage");
export const workTheDesk = staff("staff", "bicycles.desk");

// Who may read a row, however it is reached.
export const modelManagers = tenantStaff("manager", "bicycles.manage");
export const hireStaff = tenantStaff("staff", "bicycles.desk");
export const hireReaders = either(
  theBuyer<Hire>(
    (hire) => hire.orderId,
    (hire) => hire.riderEmail,
  ),
  hireStaff,
);
