import { type Api, Refusal } from "../../../api";
import { serverApi } from "../../../server/api";
import { findUser } from "../../../server/session";

const LONGEST_BODY = 50_000;

export async function POST(request: Request, { params }: { params: Promise<{ name: string }> }): Promise<Response> {
  try {
    const me = await findUser();
    // A form on another site cannot send this header.
    if (!me || request.headers.get("x-user") !== `${me}`) throw new Refusal("Sign in again.", 401);
    const [api, { name }] = [serverApi(me), await params];
    if (!Object.hasOwn(api, name)) throw new Refusal("There is no such function.", 404);
    if (!(Number(request.headers.get("content-length") ?? NaN) <= LONGEST_BODY))
      throw new Refusal("That is too long.", 413);
    const args: unknown = await request.json().catch(() => undefined);
    if (!Array.isArray(args)) throw new Refusal("The body has to be a JSON array.", 400);
    return Response.json(await Reflect.apply(api[name as keyof Api], undefined, args));
  } catch (error) {
    if (error instanceof Refusal) return new Response(error.message, { status: error.status });
    throw error;
  }
}
