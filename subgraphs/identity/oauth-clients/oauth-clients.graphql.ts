import { Args, Ctx, Field, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import { anyone, type Context, loaderById, type Page, type Role, readNewestFirst, type Transaction } from "#kernel";
import {
  Access,
  connectionOf,
  DateTimeScalar,
  Entity,
  Id,
  Input,
  PageArgs,
  Repeatable,
  Value,
  Write,
} from "#kernel/graphql";
import { DelegateType } from "../delegation/delegate-type";
import { manageTokens, tokenManagers } from "../delegation/delegation";
import { RoleEnum } from "../users/roles";
import {
  CreateOAuthClientInput,
  createOAuthClient,
  type IssuedOAuthClient,
  revokeOAuthClient,
  rotateOAuthClientSecret,
  UpdateOAuthClientInput,
  updateOAuthClient,
} from "./manage-oauth-clients";
import { type OAuthClient, OAuthClients } from "./oauth-client.entity";
import { IssueOAuthTokenInput, issueOAuthToken, type OAuthToken } from "./oauth-tokens";

@Entity("OAuthClient", {
  description:
    "An application that gets tokens for one tenant by OAuth 2 client credentials. Only a hash of its secret is kept.",
  access: tokenManagers,
  load: loaderById(OAuthClients),
})
class OAuthClientType extends DelegateType {
  @Field(() => ID, { description: "The client's id, which is its `client_id`." })
  id!: string;

  @Field(() => RoleEnum.type, { description: "Its tokens' role. It sinks with its maker's, if they are demoted." })
  role!: Role;

  @Field(() => [String], { description: "The most that its tokens may do." })
  scopes!: string[];

  @Field(() => DateTimeScalar, { nullable: true, description: "When it stops working, if ever." })
  expiresAt!: Date | null;
}

@Value("IssuedOAuthClient", "A client with its new secret.")
class IssuedOAuthClientType {
  @Field(() => OAuthClientType, { description: "The client." })
  client!: OAuthClientType;

  @Field(() => String, { description: "Its `client_secret`. It cannot be read again." })
  secret!: string;
}

@Value("OAuthToken", "An OAuth client's access token.")
class OAuthTokenType {
  @Field(() => String, { description: "Send as `Authorization: Bearer`." })
  accessToken!: string;

  @Field(() => Int, { description: "How many seconds it lasts." })
  expiresIn!: number;

  @Field(() => [String], { description: "What it may do." })
  scopes!: string[];
}

const OAuthClientConnection = connectionOf("OAuthClient", OAuthClientType);

@Resolver()
export class OAuthClientsResolver {
  @Access(manageTokens)
  @Query(() => OAuthClientConnection, { description: "The tenant's OAuth clients, newest first." })
  oauthClients(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<OAuthClient>> {
    return readNewestFirst(ctx, OAuthClients, page);
  }

  @Access(manageTokens)
  @Write()
  @Mutation(() => IssuedOAuthClientType, { description: "Makes a client with no more rights than the caller's." })
  createOAuthClient(
    @Ctx() tx: Transaction,
    @Input(CreateOAuthClientInput) input: CreateOAuthClientInput,
  ): Promise<IssuedOAuthClient> {
    return createOAuthClient(tx, input);
  }

  @Access(manageTokens)
  @Write()
  @Mutation(() => OAuthClientType, {
    description: "Renames a client or changes its scopes. Its tokens, and all that they made, lose a scope at once.",
  })
  updateOAuthClient(
    @Ctx() tx: Transaction,
    @Id("The client's id.") id: string,
    @Input(UpdateOAuthClientInput) input: UpdateOAuthClientInput,
  ): Promise<OAuthClient> {
    return updateOAuthClient(tx, id, input);
  }

  @Access(manageTokens)
  @Write()
  @Mutation(() => IssuedOAuthClientType, {
    description:
      "Replaces a client's secret and ends its tokens, with all that they made. The caller needs all of its rights, and becomes its maker.",
  })
  rotateOAuthClientSecret(@Ctx() tx: Transaction, @Id("The client's id.") id: string): Promise<IssuedOAuthClient> {
    return rotateOAuthClientSecret(tx, id);
  }

  @Access(manageTokens)
  @Write()
  @Mutation(() => OAuthClientType, {
    description: "Ends a client at once, with its tokens and all that they made, and closes their open sockets.",
  })
  revokeOAuthClient(@Ctx() tx: Transaction, @Id("The client's id.") id: string): Promise<OAuthClient> {
    return revokeOAuthClient(tx, id);
  }

  @Access(anyone)
  @Repeatable()
  @Mutation(() => OAuthTokenType, {
    description: "Trades a client's credentials for a token that lasts an hour, as `POST /oauth/token` does.",
  })
  issueOAuthToken(@Ctx() ctx: Context, @Input(IssueOAuthTokenInput) input: IssueOAuthTokenInput): Promise<OAuthToken> {
    return issueOAuthToken(ctx, input);
  }
}
