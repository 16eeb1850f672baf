// The VS Code extension. It starts `ilk lsp`, which does all the rest.

const { execFile } = require("node:child_process");
const path = require("node:path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const HOW_TO_INSTALL =
  'In a checkout of ildsl, run: python -m pip install ".[lsp]". ' +
  "If ilk is in a virtual environment, give its path in the setting ilk.path.";

let client;
let log;
// Starts and stops wait for each other, so that only one server runs.
let turn = Promise.resolve();

function program() {
  const name = vscode.workspace.getConfiguration("ilk").get("path") || "ilk";
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
  return folder && name !== path.basename(name) ? path.resolve(folder, name) : name;
}

// Why the server cannot run, if it cannot. With its input closed, a sound one ends at once.
// The client would only report a lost connection, and try again.
function fault(command) {
  return new Promise((resolve) => {
    const child = execFile(command, ["lsp"], { cwd: __dirname, timeout: 60_000 }, (error, _, stderr) => {
      if (!error) resolve(undefined);
      else if (error.code === "ENOENT") resolve(`${command} was not found.`);
      else resolve(`${command} lsp failed (${stderr.trim().split("\n").pop() || error.message.trim()}).`);
    });
    child.stdin.end();
  }).catch((error) => `${command} cannot be run (${error.message}).`);
}

async function complain(reason) {
  const message = `${reason} ${HOW_TO_INSTALL}`;
  log.error(message);
  const answer = await vscode.window.showErrorMessage(message, "Open the setting", "Try again");
  if (answer === "Open the setting") vscode.commands.executeCommand("workbench.action.openSettings", "ilk.path");
  if (answer === "Try again") restart();
}

async function start() {
  const command = program();
  const reason = await fault(command);
  if (reason) {
    complain(reason); // Not awaited: the message may stay open for ever.
    return;
  }
  // Windows looks for a program in the working folder first, so that must not be the user's.
  const server = { command, args: ["lsp"], options: { cwd: __dirname } };
  client = new LanguageClient("ilk", "ilk", server, { documentSelector: [{ language: "ilk" }], outputChannel: log });
  await client.start();
}

async function stop() {
  const old = client;
  client = undefined;
  if (old?.isRunning()) await old.dispose();
}

function inTurn(...steps) {
  for (const step of steps) turn = turn.then(step).catch((error) => log.error(error));
  return turn;
}

function restart() {
  return inTurn(stop, start);
}

exports.activate = (context) => {
  log = vscode.window.createOutputChannel("ilk", { log: true });
  context.subscriptions.push(
    log,
    vscode.commands.registerCommand("ilk.restart", restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("ilk.path") && restart()),
  );
  return restart();
};

exports.deactivate = () => inTurn(stop);
