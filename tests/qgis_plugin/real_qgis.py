"""Starts real QGIS on a profile of its own."""

import json
import os
import shutil
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

from tests.running import SYSTEM_PYTHON

HERE = Path(__file__).parent
# Debian's qgis_process is a wrapper that passes a flag which the program rejects.
QGIS_PROCESS = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
OFFLINE = r"""
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
[fonts]
downloadMissingFonts=false
"""


@dataclass(frozen=True)
class Qgis:
    config: Path
    variables: dict = field(default_factory=dict)
    sessions: list = field(default_factory=list)

    @property
    def profile(self):
        return self.config / "profiles" / "default"

    def with_variables(self, **variables):
        return Qgis(self.config, {**self.variables, **variables}, self.sessions)

    def install(self, plugin_zip):
        shutil.unpack_archive(plugin_zip, self.profile / "python" / "plugins")
        return self.configured("[PythonPlugins]\npavemr=true\n")

    def configured(self, text=""):
        """With these settings, and without QGIS' own downloads of news and fonts."""
        settings = self.profile / "QGIS" / "QGIS3.ini"
        if not settings.exists():
            settings.parent.mkdir(parents=True, exist_ok=True)
            settings.write_text(OFFLINE + text)
        return self

    def environment(self):
        # An activated virtual environment breaks QGIS' Python.
        left_out = ("PAVEMR_PYTHON", "PYTHONPATH", "VIRTUAL_ENV", "QGIS_PLUGINPATH")
        environment = {key: value for key, value in os.environ.items() if key not in left_out}
        environment |= {"PATH": "/usr/bin:/bin", "QT_QPA_PLATFORM": "offscreen"}
        environment |= {"QGIS_CUSTOM_CONFIG_PATH": str(self.config), "LC_ALL": "C.UTF-8"}
        return environment | {key: str(value) for key, value in self.variables.items()}

    def start(self, *command):
        words, environment = list(map(str, command)), self.environment()
        return subprocess.run(words, env=environment, capture_output=True, text=True, timeout=900)

    def attempt(self, algorithm, *flags, **parameters):
        values = (f"{name}={value}" for name, value in parameters.items())
        return self.start(QGIS_PROCESS, "run", algorithm, *flags, "--", *values)

    def process(self, algorithm, **parameters):
        """The results of qgis_process, with its messages under `log`."""
        done = self.attempt(algorithm, "--json", **parameters)
        assert done.returncode == 0, done.stdout + done.stderr
        answer = json.loads(done.stdout)
        return {**answer["results"], "log": json.dumps(answer["log"], ensure_ascii=False)}

    def run(self, algorithm, **parameters):
        """The results of a run as the dialog makes it, with its messages under `log`."""
        seen = self.scene("attempt", algorithm, json.dumps(parameters, default=str))
        assert seen["error"] == "", seen["error"]
        return {**seen["results"], "log": seen["log"]}

    def refusal(self, algorithm, **parameters):
        """The error of a run that must fail."""
        seen = self.scene("attempt", algorithm, json.dumps(parameters, default=str))
        assert seen["error"] and not seen["results"], seen
        assert "Traceback" not in seen["error"]
        return seen["error"]

    def scene(self, name, *arguments):
        """What a function of inside/scenes.py returns, in an empty project.

        A profile's scenes share one PyQGIS process, which `close` ends.
        """
        log = self.config / "scenes.log"
        if not self.sessions or self.sessions[-1].poll() is not None:
            program = [SYSTEM_PYTHON, "-B", "-X", "faulthandler", HERE / "inside" / "scenes.py"]
            with log.open("w") as errors:
                pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": errors}
                plain = Qgis(self.config).environment()
                self.sessions.append(subprocess.Popen(program, env=plain, text=True, **pipes))
        session = self.sessions[-1]
        request = [name, list(map(str, arguments)), self.environment()]
        print(json.dumps(request), file=session.stdin, flush=True)
        answer = session.stdout.readline()
        if not answer:
            session.wait()
        assert answer, log.read_text()
        return json.loads(answer)

    def close(self):
        for session in self.sessions:
            session.kill()
            session.communicate()

    def desktop(self, folder, plugin_zip, script=HERE / "inside" / "desktop.py"):
        """What inside/desktop.py sees in the desktop program. Its pictures go to `folder`."""
        self.configured()
        shown = self.with_variables(QT_QPA_PLATFORM="xcb", FOLDER=folder, PLUGIN_ZIP=plugin_zip)
        shown = shown.with_variables(PYTHONPATH=HERE / "inside", PYTHONDONTWRITEBYTECODE=1)
        screen = ["xvfb-run", "-a", "-s", "-screen 0 1500x950x24"]
        if self.start("unshare", "-n", "true").returncode == 0:
            screen = ["unshare", "-n", *screen]  # With no network at all.
        program = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", self.config]
        done = shown.start(*screen, *program, "--code", script)
        assert (folder / "seen.json").exists(), done.stdout + done.stderr
        return json.loads((folder / "seen.json").read_text())
