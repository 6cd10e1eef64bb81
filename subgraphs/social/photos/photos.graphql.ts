import { Ctx, Field, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import { z } from "zod";
import {
  anyone,
  type Context,
  fileContent,
  type GivenFile,
  id,
  integer,
  issueGrant,
  line,
  listOf,
  optional,
  UPLOAD_LIMITS,
} from "#kernel";
import {
  Access,
  Argument,
  Computed,
  DateTimeScalar,
  Id,
  idempotencyKey,
  Repeatable,
  Value,
  Write,
} from "#kernel/graphql";
import { writeCommunity } from "../shared/participants";
import { discardPhotos } from "./erase-photos";
import { loadPhoto, type Photo } from "./photo.entity";
import {
  finishUpload,
  grantExpiry,
  grantedUpload,
  type PhotoUpload,
  requestUploads,
  uploadGrant,
  uploadPhotos,
} from "./upload-photos";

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

const grantArgument = line(1000).describe("The upload's grant, which is its credential.");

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
    @Argument("count", integer(1, UPLOAD_LIMITS.files).describe("How many photos, up to 10.")) count: number,
  ): PhotoUpload[] {
    return requestUploads(ctx, count);
  }

  @Access(writeCommunity)
  @Mutation(() => [PhotoType], {
    description:
      "Keeps all of the files as photos, or none. A file too large for a request goes by `requestPhotoUploads` instead. A photo that no post takes within a day is erased.",
  })
  uploadPhotos(
    @Ctx() ctx: Context,
    @Argument("photos", z.array(fileContent).describe("From 1 to 10 JPEG, PNG, WebP or GIF files.")) files: GivenFile[],
    @Argument(
      "idempotencyKey",
      optional(idempotencyKey).describe("A repeat with the same key and files gets the same photos."),
    )
    key?: string,
  ): Promise<(Photo | null)[]> {
    return uploadPhotos(ctx, files, key);
  }

  @Access(anyone)
  @Query(() => Boolean, { description: "True if an upload's grant is still good. Otherwise it fails with the reason." })
  checkPhotoUpload(@Ctx() ctx: Context, @Argument("grant", grantArgument) grant: string): boolean {
    grantedUpload(ctx, grant);
    return true;
  }

  @Access(anyone)
  @Repeatable()
  @Mutation(() => PhotoType, {
    description: "Judges a file and keeps it as a grant's photo. A PUT to the upload's `url` calls this itself.",
  })
  finishPhotoUpload(
    @Ctx() ctx: Context,
    @Argument("grant", grantArgument) grant: string,
    @Argument("file", optional(fileContent).describe("Leave it out to get the photo that was sent before."))
    file?: GivenFile,
  ): Promise<Photo | null> {
    return finishUpload(ctx, grant, file);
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
