"""Every benchmark of speed but the soak, even if one fails: python -m bench INDEX"""

import subprocess
import sys
import time

ON_A_CORPUS = ("speed", "long_jobs", "first_run", "agent", "filing", "rules")
ON_INVENTED_MAIL = ("big_mailbox", "cleanup", "tui_open", "odd_mail", "senders")


def main(index: str) -> None:
    began, failed = time.monotonic(), []
    for name in ON_A_CORPUS + ON_INVENTED_MAIL:
        print(f"\n== {name}, at {time.monotonic() - began:.0f} s", flush=True)
        command = [sys.executable, "-u", "-m", f"bench.{name}", *([index] if name in ON_A_CORPUS else [])]
        if subprocess.run(command).returncode:
            failed.append(name)
    print(f"\nIt all took {(time.monotonic() - began) / 60:.1f} minutes.")
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Name the TREC index of a corpus.")
    main(sys.argv[1])
