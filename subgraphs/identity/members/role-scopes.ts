import { isAtLeast, type ModuleSet, ROLES, type Role, type Scope } from "#kernel";

/**
 * The scopes with which a token can do all that a member of the role can, those of lower roles first. A member signs
 * in with every scope, so a token that gives a role must have these. The test beside this file holds them to the
 * operations' own rules.
 */
export function scopesOfRole({ scopes }: ModuleSet, role: Role): Scope[] {
  if (isAtLeast(role, "admin")) return ["*"];
  return ROLES.filter((lower) => isAtLeast(role, lower))
    .reverse()
    .flatMap((lower) => [...scopes].filter(([, scope]) => scope.role === lower).map(([name]) => name));
}
