import { Args, Ctx, Field, ID, Mutation, Query, Resolver } from "type-graphql";
import { type Context, loaderById, type Page, type Role, readNewestFirst, type Transaction } from "#kernel";
import { Access, connectionOf, DateTimeScalar, Entity, Id, Input, PageArgs, Value, Write } from "#kernel/graphql";
import { DelegateType } from "../delegation/delegate-type";
import { manageTokens, tokenManagers } from "../delegation/delegation";
import { RoleEnum } from "../users/roles";
import { type AccessToken, AccessTokens } from "./access-token.entity";
import {
  CreateAccessTokenInput,
  createAccessToken,
  type IssuedAccessToken,
  revokeAccessToken,
} from "./manage-access-tokens";

@Entity("AccessToken", {
  description: "A personal access token for one tenant. Only a hash of its secret is kept.",
  access: tokenManagers,
  load: loaderById(AccessTokens),
})
class AccessTokenType extends DelegateType {
  @Field(() => ID, { description: "The token's id." })
  id!: string;

  @Field(() => RoleEnum.type, { description: "Its role. It sinks with its maker's, if they are demoted." })
  role!: Role;

  @Field(() => [String], { description: "What it may do." })
  scopes!: string[];

  @Field(() => DateTimeScalar, { description: "When it stops working." })
  expiresAt!: Date;
}

@Value("IssuedAccessToken", "A new token with its secret.")
class IssuedAccessTokenType {
  @Field(() => AccessTokenType, { description: "The token." })
  token!: AccessTokenType;

  @Field(() => String, { description: "Send as `Authorization: Bearer`. It cannot be read again." })
  secret!: string;
}

@Value("AccessScope", "Something that a token or an OAuth client can be allowed.")
class AccessScopeType {
  @Field(() => String, { description: "As given in `scopes`, such as `orders.read`." })
  name!: string;

  @Field(() => String, { description: "What it allows." })
  description!: string;

  @Field(() => RoleEnum.type, {
    nullable: true,
    description: "The lowest role that can use it. Null if it needs no role.",
  })
  role!: Role | null;
}

const AccessTokenConnection = connectionOf("AccessToken", AccessTokenType);

@Resolver()
export class AccessTokensResolver {
  @Access(manageTokens)
  @Query(() => [AccessScopeType], { description: "Every scope of this installation's modules, by name." })
  accessScopes(@Ctx() ctx: Context): AccessScopeType[] {
    const { scopes, switchedOff } = ctx.services.modules;
    return [...scopes]
      .filter(([name]) => !switchedOff.some((module) => module.scopes?.[name]))
      .map(([name, scope]) => ({ name, ...scope }));
  }

  @Access(manageTokens)
  @Query(() => AccessTokenConnection, { description: "The tenant's access tokens, newest first." })
  accessTokens(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<AccessToken>> {
    return readNewestFirst(ctx, AccessTokens, page);
  }

  @Access(manageTokens)
  @Write()
  @Mutation(() => IssuedAccessTokenType, { description: "Makes a token with no more rights than the caller's." })
  createAccessToken(
    @Ctx() tx: Transaction,
    @Input(CreateAccessTokenInput) input: CreateAccessTokenInput,
  ): Promise<IssuedAccessToken> {
    return createAccessToken(tx, input);
  }

  @Access(manageTokens)
  @Write()
  @Mutation(() => AccessTokenType, {
    description:
      "Ends a token at once, with the tokens, clients and links that it made, and closes their open sockets.",
  })
  revokeAccessToken(@Ctx() tx: Transaction, @Id("The token's id.") id: string): Promise<AccessToken> {
    return revokeAccessToken(tx, id);
  }
}
