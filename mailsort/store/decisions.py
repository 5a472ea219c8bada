"""Decisions, with their evidence as it was."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from mailsort import clock
from mailsort.scoring.method import Clue, Explanation, Judgement
from mailsort.store.sql import Sql, as_json, deflate
from mailsort.terms import Kind, Place, Reason, Role, Route, Step, Verdict


class Routed(NamedTuple):
    """What routing made of the words' verdict."""

    verdict: Verdict
    reason: Reason
    route: Route
    kind: Kind | None
    warnings: tuple[str, ...]
    details: Mapping[str, Any]
    """Whatever else routing needs to explain it. Empty from an earlier format."""


class Decisions:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql

    def record(self, message: int, account: str, explanation: Explanation, routed: Routed) -> None:
        words = explanation.judgement
        self._sql.run(
            f"""REPLACE INTO decisions (message, account, decided_at, method, verdict, reason,
            words_verdict, words_reason, score, log_odds, log_h, log_s,
            step, to_role, to_folder, kind, warnings) VALUES ({", ".join("?" * 17)})""",
            *(message, account, clock.now(), explanation.method, routed.verdict, routed.reason),
            *(words.verdict, words.reason, words.score, words.log_odds, words.log_h, words.log_s),
            *(routed.route.step, *routed.route.to, routed.kind, " ".join(routed.warnings)),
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
            "by_starter": words.by_starter,
            "routing": routed.details,
        }
        self._sql.run("REPLACE INTO evidence VALUES (?, ?)", message, deflate(as_json(grounds).encode()))

    def credit_rule(self, message: int, key: str) -> None:
        self._sql.run("UPDATE decisions SET person_rule = ? WHERE message = ?", key, message)

    def explanation(self, message: int) -> Explanation | None:
        """Of the words' verdict. Its clues are those that were used."""
        rows = self._sql.rows(
            """SELECT method, grounds, coalesce(words_verdict, verdict), coalesce(words_reason, reason),
            score, log_odds, log_h, log_s FROM decisions JOIN evidence USING (message) WHERE message = ?""",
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

    def routed(self, message: int) -> Routed | None:
        rows = self._sql.rows(
            """SELECT verdict, reason, step, to_role, to_folder, kind, warnings, grounds
            FROM decisions JOIN evidence USING (message) WHERE message = ?""",
            message,
        )
        if not rows:
            return None
        verdict, reason, step, role, folder, kind, warnings, blob = rows[0]
        return Routed(
            *(Verdict(verdict), Reason(reason), Route(Step(step), Place(Role(role), folder))),
            *(kind and Kind(kind), tuple(warnings.split())),
            json.loads(self._sql.inflate(blob)).get("routing", {}),
        )

    def latest_ham_log_odds(self, account: str, limit: int) -> list[float]:
        query = """SELECT log_odds FROM decisions WHERE verdict = 'ham' AND words_verdict = 'ham'
            AND account = ? ORDER BY decided_at DESC LIMIT ?"""
        return self._sql.column(query, account, limit)
