import subprocess
import sys


def test_writing_to_a_redirected_standard_output_keeps_what_is_there(tmp_path):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    with log.open("a") as output:
        script = "from omloc.writing.atomic import write_text; write_text('/dev/stdout', 'later')"
        subprocess.run([sys.executable, "-c", script], stdout=output, check=True)
    assert log.read_text() == "earlier\nlater"
