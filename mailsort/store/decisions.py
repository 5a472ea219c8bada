"""Decisions, with their evidence as it was."""

import json

from mailsort import clock
from mailsort.scoring.method import Clue, Explanation, Judgement
from mailsort.store.sql import Sql, as_json, deflate
from mailsort.terms import Reason, Verdict


class Decisions:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def record(self, message: int, account: str, explanation: Explanation) -> None:
        judged = explanation.judgement
        self._sql.run(
            "REPLACE INTO decisions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, NULL)",
            *(message, account, clock.now(), explanation.method),
            *(judged.verdict, judged.reason, judged.score, judged.log_odds, judged.log_h, judged.log_s),
        )
        used = [clue for clue in explanation.clues if clue.used]
        grounds = {
            "parameters": explanation.parameters,
            "totals": explanation.totals,
            "cuts": explanation.cuts,
            "clues": [(c.token, c.spam, c.ham, c.probability) for c in used],
            "starter": {
                c.token: explanation.starter[c.token] for c in used if c.token in explanation.starter
            },
            "by_starter": judged.by_starter,
        }
        self._sql.run("REPLACE INTO evidence VALUES (?, ?)", message, deflate(as_json(grounds).encode()))

    def explanation(self, message: int) -> Explanation | None:
        """Its clues are those that were used."""
        rows = self._sql.rows(
            """SELECT method, grounds, verdict, reason, score, log_odds, log_h, log_s
            FROM decisions JOIN evidence USING (message) WHERE message = ?""",
            message,
        )
        if not rows:
            return None
        method, blob, verdict, reason, score, log_odds, log_h, log_s = rows[0]
        grounds = json.loads(self._sql.inflate(blob))
        by_starter = grounds.get("by_starter", False)  # format 1 knows no starter
        return Explanation(
            judgement=Judgement(Verdict(verdict), Reason(reason), score, log_odds, log_h, log_s, by_starter),
            method=method,
            parameters=grounds["parameters"],
            totals=tuple(grounds["totals"]),
            clues=[Clue(token, spam, ham, f, used=True) for token, spam, ham, f in grounds["clues"]],
            cuts=tuple(grounds["cuts"]),
            starter={token: (spam, ham) for token, (spam, ham) in grounds.get("starter", {}).items()},
        )
