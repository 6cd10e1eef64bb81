import { z } from "zod";
import { ROLES, type Role } from "#kernel";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { lower, uuid } from "../shapes";

const contractRole = z.enum(["platform_admin", "organizer_admin", "operator", "buyer"]);

const CONTRACT_ROLES: Readonly<Record<Role, z.output<typeof contractRole>>> = {
  owner: "organizer_admin",
  admin: "organizer_admin",
  manager: "operator",
  staff: "operator",
  operator: "operator",
  customer: "buyer",
};

export const accountRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/v1/me",
    summary: "Who the token belongs to",
    operation: graphql(`
      query Me {
        viewer { user { id email name } tenant { id } role platformAdmin scopes memberships { tenant { id name } role } }
      }`),
    reply: z.object({
      id: uuid,
      email: z.string().nullable(),
      name: z.string().nullable(),
      tenant_id: uuid.nullable(),
      role: contractRole.nullable().describe("Null if the caller belongs to several tenants and named none."),
      scopes: z.array(z.string()),
      memberships: z.array(
        z.object({ tenant_id: uuid, tenant_name: z.string(), role: contractRole, tenant_role: z.enum(ROLES) }),
      ),
    }),
    present({ viewer: { user, tenant, role, platformAdmin, scopes, memberships } }) {
      const roleHere = role ? CONTRACT_ROLES[lower(role)] : memberships.length > 1 ? null : "buyer";
      return {
        ...user,
        tenant_id: tenant?.id ?? null,
        role: platformAdmin ? ("platform_admin" as const) : roleHere,
        scopes,
        memberships: memberships.map(({ tenant, role }) => ({
          tenant_id: tenant.id,
          tenant_name: tenant.name,
          role: CONTRACT_ROLES[lower(role)],
          tenant_role: lower(role),
        })),
      };
    },
  }),
];
