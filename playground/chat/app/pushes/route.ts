import { streamPushes } from "../../server/changes";
import { findUser } from "../../server/session";

export async function GET(request: Request): Promise<Response> {
  const query = new URL(request.url).searchParams;
  const [me, since] = [await findUser(), Number(query.get("since"))];
  if (!me || query.get("user") !== `${me}`) return new Response("Sign in again.", { status: 401 });
  return Number.isSafeInteger(since) ? streamPushes(me, since) : new Response("since is no number.", { status: 400 });
}
