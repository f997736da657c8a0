"""The first schema. The views are public: later migrations may add columns at their ends, and change nothing else."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

LABELS = {
    "postgresql": "coalesce(jsonb_object_agg(l.name, l.value), '{}')",
    "sqlite": "json_group_object(l.name, l.value)",
}
SPEC = {"postgresql": "CAST(j.spec_json AS jsonb)", "sqlite": "j.spec_json"}
VIEWS = {
    "jobs": """
        SELECT j.id AS job_id, j.status, j.scenario_set_id, s.name AS scenario_set_name,
               s.content_hash AS scenario_set_hash, j.out_of_sample_set_id, j.key_name,
               (SELECT {labels} FROM job_label l WHERE l.job_id = j.id) AS labels,
               j.created_at, j.started_at, j.finished_at, j.attempts, j.solving_seconds,
               j.error_code, j.error_message, r.firmcap_version, r.engine, {spec} AS spec
        FROM job j
        JOIN scenario_set s ON s.id = j.scenario_set_id
        LEFT JOIN job_result r ON r.job_id = j.id""",
    "cases": """
        SELECT c.job_id, j.scenario_set_id, c.case_index, c.method, c.scenario, c.total_cost, c.peak_demand_mw,
               c.eue_mwh, c.eue_mwh_stderr, c.neue_ppm, c.lolh_hours, c.lole_days, c.events_per_year,
               c.eue_perfect_up_mwh, c.eue_perfect_down_mwh
        FROM result_case c
        JOIN job j ON j.id = c.job_id""",
    "credits": """
        SELECT r.job_id, j.scenario_set_id, j.finished_at, r.case_index, c.method, c.scenario,
               r.resource, r.resource_type, r.resource_class, r.capacity_mw, r.built_mw, r.credit_rule,
               r.credit, r.credit_stderr, r.credit_up, r.credit_down, r.credit_equilibrium, r.class_credit,
               r.accredited_mw, r.eue_up_mwh, r.eue_down_mwh, r.null_reason
        FROM result_credit r
        JOIN result_case c ON c.job_id = r.job_id AND c.case_index = r.case_index
        JOIN job j ON j.id = r.job_id""",
    "assessment_outcomes": """
        SELECT job_id, credit_rule, outcome_index, method, scenario, credit_set, reserve_margin, eue_mwh, neue_ppm,
               capped_cost, social_cost, capacity_price, eue_change_pct, capped_cost_change_pct,
               social_cost_change_pct, null_reason
        FROM result_outcome""",
}


def upgrade() -> None:
    _create_tables()
    dialect = op.get_bind().dialect.name
    for name, query in VIEWS.items():
        op.execute(f"CREATE VIEW {name} AS {query.format(labels=LABELS[dialect], spec=SPEC[dialect])}")


def _create_tables() -> None:
    op.create_table(
        "api_key",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("secret_hash", sa.Text(), nullable=False),
        sa.Column("read_only", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("revoked_at", sa.DateTime(timezone=True)),
        sa.PrimaryKeyConstraint("name", name="pk_api_key"),
        sa.UniqueConstraint("secret_hash", name="uq_api_key_secret_hash"),
    )
    op.create_table(
        "scenario_set",
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("key_name", sa.Text()),
        sa.Column("idempotency_hash", sa.Text()),
        sa.Column("request_hash", sa.Text()),
        sa.Column("format_version", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("content_hash", sa.Text(), nullable=False),
        sa.Column("series_names", sa.JSON(), nullable=False),
        sa.Column("summary_json", sa.Text(), nullable=False),
        sa.Column("import_report_json", sa.Text()),
        sa.ForeignKeyConstraint(["key_name"], ["api_key.name"], name="fk_scenario_set_key_name"),
        sa.PrimaryKeyConstraint("serial", name="pk_scenario_set"),
        sa.UniqueConstraint("id", name="uq_scenario_set_id"),
        sa.UniqueConstraint("idempotency_hash", name="uq_scenario_set_idempotency_hash"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "job",
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("key_name", sa.Text()),
        sa.Column("idempotency_hash", sa.Text()),
        sa.Column("request_hash", sa.Text()),
        sa.Column("format_version", sa.Integer(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("scenario_set_id", sa.Text(), nullable=False),
        sa.Column("out_of_sample_set_id", sa.Text()),
        sa.Column("request_id", sa.Text()),
        sa.Column("started_at", sa.DateTime(timezone=True)),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("progress_fraction", sa.Double(), nullable=False),
        sa.Column("progress_message", sa.Text(), nullable=False),
        sa.Column("solving_seconds", sa.Double(), nullable=False),
        sa.Column("time_limit_seconds", sa.Double(), nullable=False),
        sa.Column("error_code", sa.Text()),
        sa.Column("error_message", sa.Text()),
        sa.Column("spec_json", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["key_name"], ["api_key.name"], name="fk_job_key_name"),
        sa.ForeignKeyConstraint(["out_of_sample_set_id"], ["scenario_set.id"], name="fk_job_out_of_sample_set_id"),
        sa.ForeignKeyConstraint(["scenario_set_id"], ["scenario_set.id"], name="fk_job_scenario_set_id"),
        sa.PrimaryKeyConstraint("serial", name="pk_job"),
        sa.UniqueConstraint("id", name="uq_job_id"),
        sa.UniqueConstraint("idempotency_hash", name="uq_job_idempotency_hash"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_job_out_of_sample_set_id", "job", ["out_of_sample_set_id"])
    op.create_index("ix_job_scenario_set_id", "job", ["scenario_set_id"])
    op.create_index("ix_job_status_serial", "job", ["status", "serial"])
    op.create_table(
        "series_chunk",
        sa.Column("scenario_set_id", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["scenario_set_id"], ["scenario_set.id"], name="fk_series_chunk_scenario_set_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("scenario_set_id", "position", name="pk_series_chunk"),
    )
    op.create_table(
        "job_label",
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["job_id"], ["job.id"], name="fk_job_label_job_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job_id", "name", name="pk_job_label"),
    )
    op.create_index("ix_job_label_name_value", "job_label", ["name", "value"])
    op.create_table(
        "job_part",
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("firmcap_version", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("answer_json", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["job_id"], ["job.id"], name="fk_job_part_job_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job_id", "firmcap_version", "key", name="pk_job_part"),
    )
    op.create_table(
        "job_result",
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("format_version", sa.Integer(), nullable=False),
        sa.Column("firmcap_version", sa.Text(), nullable=False),
        sa.Column("engine", sa.Text(), nullable=False),
        sa.Column("json_zlib", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["job_id"], ["job.id"], name="fk_job_result_job_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job_id", name="pk_job_result"),
    )
    op.create_table(
        "job_task",
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("part_keys", sa.JSON(), nullable=False),
        sa.Column("unblocks", sa.JSON(), nullable=False),
        sa.Column("blocked_by", sa.Integer(), nullable=False),
        sa.Column("share", sa.Double(), nullable=False),
        sa.Column("fraction", sa.Double(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("sent_at", sa.DateTime(timezone=True)),
        sa.Column("lease_token", sa.Text()),
        sa.Column("lease_renewed_at", sa.DateTime(timezone=True)),
        sa.Column("lease_expires_at", sa.DateTime(timezone=True)),
        sa.ForeignKeyConstraint(["job_id"], ["job.id"], name="fk_job_task_job_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job_id", "number", name="pk_job_task"),
    )
    op.create_index("ix_job_task_state_sent_at", "job_task", ["state", "sent_at"])
    op.create_table(
        "model_chunk",
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["job_id"], ["job.id"], name="fk_model_chunk_job_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job_id", "position", name="pk_model_chunk"),
    )
    op.create_table(
        "result_case",
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("case_index", sa.Integer(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("scenario", sa.Text()),
        sa.Column("total_cost", sa.Double()),
        sa.Column("peak_demand_mw", sa.Double()),
        sa.Column("eue_mwh", sa.Double()),
        sa.Column("eue_mwh_stderr", sa.Double()),
        sa.Column("neue_ppm", sa.Double()),
        sa.Column("lolh_hours", sa.Double()),
        sa.Column("lole_days", sa.Double()),
        sa.Column("events_per_year", sa.Double()),
        sa.Column("eue_perfect_up_mwh", sa.Double()),
        sa.Column("eue_perfect_down_mwh", sa.Double()),
        sa.ForeignKeyConstraint(["job_id"], ["job.id"], name="fk_result_case_job_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job_id", "case_index", name="pk_result_case"),
    )
    op.create_table(
        "result_credit",
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("case_index", sa.Integer(), nullable=False),
        sa.Column("resource", sa.Text(), nullable=False),
        sa.Column("resource_type", sa.Text(), nullable=False),
        sa.Column("resource_class", sa.Text()),
        sa.Column("credit_rule", sa.Text(), nullable=False),
        sa.Column("capacity_mw", sa.Double()),
        sa.Column("built_mw", sa.Double()),
        sa.Column("accredited_mw", sa.Double()),
        sa.Column("credit", sa.Double()),
        sa.Column("credit_stderr", sa.Double()),
        sa.Column("credit_up", sa.Double()),
        sa.Column("credit_down", sa.Double()),
        sa.Column("credit_equilibrium", sa.Double()),
        sa.Column("class_credit", sa.Double()),
        sa.Column("eue_up_mwh", sa.Double()),
        sa.Column("eue_down_mwh", sa.Double()),
        sa.Column("null_reason", sa.Text()),
        sa.ForeignKeyConstraint(["job_id"], ["job.id"], name="fk_result_credit_job_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("serial", name="pk_result_credit"),
        sa.UniqueConstraint("job_id", "case_index", "resource", name="uq_result_credit_job_id_case_index_resource"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_result_credit_resource", "result_credit", ["resource"])
    op.create_table(
        "result_outcome",
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("credit_rule", sa.Text(), nullable=False),
        sa.Column("outcome_index", sa.Integer(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("scenario", sa.Text()),
        sa.Column("credit_set", sa.Text()),
        sa.Column("reserve_margin", sa.Double()),
        sa.Column("eue_mwh", sa.Double()),
        sa.Column("neue_ppm", sa.Double()),
        sa.Column("capped_cost", sa.Double()),
        sa.Column("social_cost", sa.Double()),
        sa.Column("capacity_price", sa.Double()),
        sa.Column("eue_change_pct", sa.Double()),
        sa.Column("capped_cost_change_pct", sa.Double()),
        sa.Column("social_cost_change_pct", sa.Double()),
        sa.Column("null_reason", sa.Text()),
        sa.ForeignKeyConstraint(["job_id"], ["job.id"], name="fk_result_outcome_job_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job_id", "credit_rule", "outcome_index", name="pk_result_outcome"),
    )
