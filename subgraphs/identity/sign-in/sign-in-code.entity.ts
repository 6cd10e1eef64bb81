import { column, defineTable } from "#kernel";

export const SignInCodes = defineTable("identity.sign_in_codes", {
  email: column.text().primary(),
  codeHash: column.text(),
  tries: column.integer(),
  expiresAt: column.datetime(),
});

export const SpareSignInCodes = defineTable("identity.spare_sign_in_codes", {
  email: column.text().primary(),
  codeHash: column.text(),
  expiresAt: column.datetime(),
});
