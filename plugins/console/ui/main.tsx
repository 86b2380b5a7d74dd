import { render } from "preact";
import { App } from "./shell/app.js";
import { followAddress } from "./state/route.js";
import { resumeSession, signIn } from "./state/session.js";

const isSigningIn = followAddress((token) => void signIn(token, { once: true }));
if (!isSigningIn) void resumeSession();
render(<App />, document.getElementById("console") as HTMLElement);
