"""The VS Code extension's own code, under Node.js. The editor and its client library are stand-ins that keep a log."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

EXTENSION = Path(__file__).parents[2] / "grammars" / "extension.js"
pytestmark = pytest.mark.skipif(
    not shutil.which("node") or os.name == "nt", reason="needs Node.js and a shell"
)

EDITOR = """
const [extension, folder, setting] = process.argv.slice(1), log = [], commands = {};
class LanguageClient {
  constructor(id, name, server) { this.line = [server.command, ...server.args].join(" "); }
  async start() { log.push(`start ${this.line}`); }
  async dispose() { log.push("stop"); }
  isRunning() { return true; }
}
const vscode = {
  commands: { registerCommand: (name, action) => (commands[name] = action) },
  window: {
    createOutputChannel: () => ({ error() {} }),
    showErrorMessage: (message) => new Promise(() => log.push(message)),  // Nobody answers.
  },
  workspace: {
    workspaceFolders: [{ uri: { fsPath: folder } }],
    getConfiguration: () => ({ get: () => setting }),
    onDidChangeConfiguration() {},
  },
};
const Module = require("node:module"), load = Module._load;
const standIns = { vscode, "vscode-languageclient/node": { LanguageClient } };
Module._load = (name, ...rest) => standIns[name] ?? load(name, ...rest);
const { activate, deactivate } = require(extension);
activate({ subscriptions: [] });
commands["ilk.restart"]();
deactivate().then(() => console.log(JSON.stringify(log)));
"""


def log_of(folder, setting, script=None):
    """Of a start, a restart that does not wait for it, and the end."""
    if script:
        (folder / "ilk").write_text(f"#!/bin/sh\n{script}\n")
        (folder / "ilk").chmod(0o755)
    command = ["node", "-e", EDITOR, EXTENSION, folder, setting]
    return json.loads(subprocess.run(command, capture_output=True, check=True, timeout=60).stdout)


def test_one_server_runs_at_a_time(tmp_path):
    assert log_of(tmp_path, "./ilk", "cat") == [f"start {tmp_path / 'ilk'} lsp", "stop"] * 2


@pytest.mark.parametrize(
    ("script", "reason"),
    [(None, "ilk was not found."), ("echo 'needs the extra' >&2; exit 2", "lsp failed (needs the extra).")],
)
def test_a_server_that_cannot_run_gets_a_message_on_how_to_install_it(tmp_path, script, reason):
    first, second = log_of(tmp_path, "./ilk", script)
    assert reason in first and 'pip install ".[lsp]"' in first and first == second
