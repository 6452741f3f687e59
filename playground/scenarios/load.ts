import { lazyAsync, signal } from "lazy-signals";
import { request, ui } from "playground";

const login = signal("ann", { name: "login" });

// `login` is read before any await, so it is a dependency.
const user = lazyAsync(
  ({ signal }) => {
    const profile = { login: login.value };
    return request(`GET /users/${login.value}`, profile, signal);
  },
  { name: "user" },
);

const log = ui.log("What the caller got");
ui.input("User", login, ["ann", "bo", "cy"]);
ui.button("Get user", () => {
  // One call. It outlives every load that is superseded.
  user.get().then(({ login }) => log(login), log);
});
