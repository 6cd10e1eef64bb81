// The last step of a build: a route whose operation does not fit the committed schema fails it.
import { buildSchema } from "graphql";
import { readPackageFile } from "../server/files/package-files";
import { checkOperations } from "./operations";

checkOperations(buildSchema(readPackageFile("schema/api.graphql")));
