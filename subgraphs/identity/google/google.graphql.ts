import { Ctx, Field, Mutation, Resolver } from "type-graphql";
import { anyone, type Context, line } from "#kernel";
import { Access, Argument, Repeatable, Value } from "#kernel/graphql";
import { SignInTokensType } from "../sign-in/sign-in.graphql";
import { UserType } from "../users/users.graphql";
import { type GoogleSignIn, signInWithGoogle } from "./sign-in-with-google";

@Value("GoogleSignIn", "A sign-in that Google vouched for.")
class GoogleSignInType {
  @Field(() => SignInTokensType, { description: "Its tokens." })
  tokens!: SignInTokensType;

  @Field(() => UserType, { description: "Who signed in." })
  user!: UserType;
}

@Resolver()
export class GoogleResolver {
  @Access(anyone)
  @Repeatable()
  @Mutation(() => GoogleSignInType, {
    description:
      "Trades a Google ID token for tokens. A new Google account joins an existing user only if Google has verified its address.",
  })
  signInWithGoogle(
    @Ctx() ctx: Context,
    @Argument("idToken", line(8192).describe("The ID token that Google gave the app.")) idToken: string,
  ): Promise<GoogleSignIn> {
    return signInWithGoogle(ctx, idToken);
  }
}
