import { defineEnum, type GraphEnum, type Role } from "#kernel";

export const RoleEnum: GraphEnum<Role> = defineEnum(
  "Role",
  "A user's standing in a tenant. Each role may do all that the lower ones may.",
  {
    owner: "The highest role. Only an owner makes or removes owners.",
    admin: "Runs the catalogue, orders, members, tokens and payment settings.",
    manager: "Below admin.",
    staff: "Below manager. Works with the customer list.",
    operator: "The lowest staff role. Checks tickets at the door.",
    customer: "Not staff. Reaches only their own purchases.",
  },
);
