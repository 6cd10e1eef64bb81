import { Ctx, Field, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import { anyone, type Context, id, integer, issueGrant, line, listOf, PHOTO_LIMITS } from "#kernel";
import { Access, Argument, Computed, DateTimeScalar, Id, Repeatable, Value, Write } from "#kernel/graphql";
import { writeCommunity } from "../shared/participants";
import { discardPhotos } from "./erase-photos";
import { loadPhoto, type Photo } from "./photo.entity";
import { finishUpload, grantExpiry, type PhotoUpload, requestUploads, uploadGrant } from "./upload-photos";

@Value("PostPhoto", "An uploaded picture, upright and with its metadata removed.")
export class PhotoType {
  @Field(() => ID, { description: "The photo's id." })
  id!: string;

  @Computed(
    () => String,
    { description: "Where to fetch it. It needs no token, and cannot be guessed." },
    ({ id }: Photo, ctx) => `${ctx.settings.publicUrl}/api/v1/photos/${id}`,
  )
  url!: string;

  @Field(() => String, { description: "Its media type, such as `image/jpeg`." })
  contentType!: string;

  @Field(() => Int, { description: "Its width in pixels." })
  width!: number;

  @Field(() => Int, { description: "Its height in pixels." })
  height!: number;

  @Computed(
    () => String,
    { description: "A short-lived right to read its file, which the route behind `url` uses." },
    ({ blobKey }: Photo, ctx) => issueGrant(ctx, { action: "read", key: blobKey }, grantExpiry(ctx)),
  )
  readGrant!: string;
}

@Value("PhotoUpload", "The right to upload one photo.")
class PhotoUploadType {
  @Field(() => ID, { description: "The id that the photo will have, for `createPost`." })
  photoId!: string;

  @Computed(
    () => String,
    { description: "PUT the file's bytes here. It needs no token." },
    (upload: PhotoUpload, ctx) => `${ctx.settings.publicUrl}/api/v1/photo-uploads/${uploadGrant(upload, ctx)}`,
  )
  url!: string;

  @Computed(() => String, { description: "The secret at the end of `url`." }, uploadGrant)
  grant!: string;

  @Computed(
    () => DateTimeScalar,
    { description: "When the grant ends." },
    (_upload: PhotoUpload, ctx) => grantExpiry(ctx),
  )
  expiresAt!: Date;
}

@Resolver()
export class PhotosResolver {
  @Access(anyone)
  @Query(() => PhotoType, { nullable: true, description: "A photo, for whoever knows its id." })
  postPhoto(@Ctx() ctx: Context, @Id("The photo's id.") id: string): Promise<Photo | null> {
    return loadPhoto(ctx, id);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => [PhotoUploadType], {
    description:
      "Grants uploads of up to 10 MB each, for 10 minutes. A photo that no post takes within a day is erased.",
  })
  requestPhotoUploads(
    @Ctx() ctx: Context,
    @Argument("count", integer(1, PHOTO_LIMITS.perPost).describe("How many photos, up to 10.")) count: number,
  ): PhotoUpload[] {
    return requestUploads(ctx, count);
  }

  @Access(anyone)
  @Repeatable()
  @Mutation(() => PhotoType, {
    description:
      "Judges and keeps the file that was written on a grant. A PUT to the upload's `url` calls this itself.",
  })
  finishPhotoUpload(
    @Ctx() ctx: Context,
    @Argument("grant", line(1000).describe("The upload's grant, which is its credential.")) grant: string,
  ): Promise<Photo | null> {
    return finishUpload(ctx, grant);
  }

  @Access(writeCommunity)
  @Repeatable()
  @Mutation(() => Int, { description: "Erases those of the caller's photos that no post has, and returns how many." })
  discardPhotos(
    @Ctx() ctx: Context,
    @Argument("ids", listOf(id, 100).describe("The photos' ids.")) ids: string[],
  ): Promise<number> {
    return discardPhotos(ctx, ids);
  }
}
