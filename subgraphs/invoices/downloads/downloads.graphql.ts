import { Ctx, Field, Query, Resolver } from "type-graphql";
import { anyone, type Context, type DrawnPart, drawGranted, line } from "#kernel";
import { Access, Argument, Computed, Value, Work } from "#kernel/graphql";

@Value("DocumentPart", "Some bytes of a file. A PDF is one part, and a long CSV file is many.")
class DocumentPartType {
  @Field(() => String, { description: "A name to save the file under." })
  fileName!: string;

  @Field(() => String, { description: "The file's media type." })
  contentType!: string;

  @Computed(
    () => String,
    { description: "The bytes, in base64." },
    ({ content }: DrawnPart) => content.toString("base64"),
  )
  contentBase64!: string;

  @Field(() => String, { nullable: true, description: "The grant for the next part. Null after the last." })
  nextGrant!: string | null;
}

@Resolver()
export class DownloadsResolver {
  @Work(50_000)
  @Access(anyone)
  @Query(() => DocumentPartType, {
    description: "Draws what a `DocumentLink` leads to. Its `url` gives all the parts.",
  })
  documentPart(
    @Ctx() ctx: Context,
    @Argument("grant", line(2000).describe("The link's `grant`, or a part's `nextGrant`.")) grant: string,
  ): Promise<DrawnPart> {
    return drawGranted(ctx, grant);
  }
}
