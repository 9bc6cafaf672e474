"""Everyday arm use"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "arm_use_quarters",
        sa.Column("patient_id", sa.Text(), nullable=False),
        sa.Column("start_epoch_s", sa.BigInteger(), nullable=False),
        sa.Column("worn_s", sa.BigInteger(), nullable=False),
        sa.Column("left_intensity_gs", sa.Double(), nullable=False),
        sa.Column("right_intensity_gs", sa.Double(), nullable=False),
        sa.Column("left_use_s", sa.Double(), nullable=False),
        sa.Column("right_use_s", sa.Double(), nullable=False),
        sa.Column("log_ratio_sum", sa.Double(), nullable=False),
        sa.Column("ratio_s", sa.BigInteger(), nullable=False),
        sa.Column("bilateral_use_s", sa.BigInteger(), nullable=False),
        sa.Column("left_worn_s", sa.BigInteger(), nullable=False),
        sa.Column("right_worn_s", sa.BigInteger(), nullable=False),
        sa.Column("recorded_s", sa.BigInteger(), nullable=False),
        sa.Column("recorded_until_epoch_s", sa.BigInteger(), nullable=True),
        sa.Column("clock_estimated", sa.Boolean(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("algorithm_version", sa.Text(), nullable=False),
        sa.Column("pairs", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["patient_id"], ["patients.id"], name=op.f("fk_arm_use_quarters_patient_id")
        ),
        sa.PrimaryKeyConstraint("patient_id", "start_epoch_s", name=op.f("pk_arm_use_quarters")),
    )
    op.create_table(
        "arm_use_settings",
        sa.Column("patient_id", sa.Text(), nullable=False),
        sa.Column("method", sa.Text(), nullable=True),
        sa.Column("beta_g", sa.Double(), nullable=False),
        sa.Column("delta", sa.Double(), nullable=False),
        sa.Column("least_wear_h", sa.Double(), nullable=False),
        sa.Column("left_axis", sa.Text(), nullable=True),
        sa.Column("right_axis", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["patient_id"], ["patients.id"], name=op.f("fk_arm_use_settings_patient_id")
        ),
        sa.PrimaryKeyConstraint("patient_id", name=op.f("pk_arm_use_settings")),
    )
    op.create_table(
        "former_time_zones",
        sa.Column("patient_id", sa.Text(), nullable=False),
        sa.Column("until", sa.DateTime(timezone=True), nullable=False),
        sa.Column("time_zone", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["patient_id"], ["patients.id"], name=op.f("fk_former_time_zones_patient_id")
        ),
        sa.PrimaryKeyConstraint("patient_id", "until", name=op.f("pk_former_time_zones")),
    )
    op.create_table(
        "sensor_profiles",
        sa.Column("patient_id", sa.Text(), nullable=False),
        sa.Column("device_id", sa.Text(), nullable=False),
        sa.Column("sensor", sa.Text(), nullable=False),
        sa.Column("still_poses", sa.JSON(), nullable=False),
        sa.Column("correction", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("hanging_s", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["device_id"], ["devices.id"], name=op.f("fk_sensor_profiles_device_id")
        ),
        sa.ForeignKeyConstraint(
            ["patient_id"], ["patients.id"], name=op.f("fk_sensor_profiles_patient_id")
        ),
        sa.PrimaryKeyConstraint(
            "patient_id", "device_id", "sensor", name=op.f("pk_sensor_profiles")
        ),
    )
    op.create_table(
        "sensor_quarters",
        sa.Column("patient_id", sa.Text(), nullable=False),
        sa.Column("start_epoch_s", sa.BigInteger(), nullable=False),
        sa.Column("sensor", sa.Text(), nullable=False),
        sa.Column("device_id", sa.Text(), nullable=False),
        sa.Column("clock_estimated", sa.Boolean(), nullable=False),
        sa.Column("samples_removed", sa.Boolean(), nullable=False),
        sa.Column("seconds", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["device_id"], ["devices.id"], name=op.f("fk_sensor_quarters_device_id")
        ),
        sa.ForeignKeyConstraint(
            ["patient_id"], ["patients.id"], name=op.f("fk_sensor_quarters_patient_id")
        ),
        sa.PrimaryKeyConstraint(
            "patient_id", "start_epoch_s", "sensor", name=op.f("pk_sensor_quarters")
        ),
    )
    op.create_table(
        "sides_answers",
        sa.Column("patient_id", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("swapped", sa.Boolean(), nullable=False),
        sa.Column("log_lead", sa.Double(), nullable=False),
        sa.Column("answered_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["patient_id"], ["patients.id"], name=op.f("fk_sides_answers_patient_id")
        ),
        sa.PrimaryKeyConstraint("patient_id", "day", name=op.f("pk_sides_answers")),
    )
    op.create_table(
        "stale_quarters",
        sa.Column("patient_id", sa.Text(), nullable=False),
        sa.Column("start_epoch_s", sa.BigInteger(), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("causes", sa.BigInteger(), nullable=False),
        sa.Column("samples_changed", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["patient_id"], ["patients.id"], name=op.f("fk_stale_quarters_patient_id")
        ),
        sa.PrimaryKeyConstraint("patient_id", "start_epoch_s", name=op.f("pk_stale_quarters")),
    )
    op.create_table(
        "stream_boots",
        sa.Column("patient_id", sa.Text(), nullable=False),
        sa.Column("device_id", sa.Text(), nullable=False),
        sa.Column("boot", sa.BigInteger(), nullable=False),
        sa.Column("first_us", sa.BigInteger(), nullable=False),
        sa.Column("last_us", sa.BigInteger(), nullable=False),
        sa.Column("start_epoch_us", sa.BigInteger(), nullable=False),
        sa.Column("drift", sa.Double(), nullable=False),
        sa.Column("clock_estimated", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["device_id"], ["devices.id"], name=op.f("fk_stream_boots_device_id")
        ),
        sa.ForeignKeyConstraint(
            ["patient_id"], ["patients.id"], name=op.f("fk_stream_boots_patient_id")
        ),
        sa.PrimaryKeyConstraint("patient_id", "device_id", "boot", name=op.f("pk_stream_boots")),
    )
    op.create_index(
        op.f("ix_stream_boots_device_id_boot"), "stream_boots", ["device_id", "boot"], unique=False
    )
    op.create_table(
        "stream_files",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("device_id", sa.Text(), nullable=False),
        sa.Column("boot", sa.BigInteger(), nullable=False),
        sa.Column("patient_id", sa.Text(), nullable=False),
        sa.Column("first_us", sa.BigInteger(), nullable=False),
        sa.Column("last_us", sa.BigInteger(), nullable=False),
        sa.Column("of_session", sa.Boolean(), nullable=False),
        sa.Column("archived_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["device_id"], ["devices.id"], name=op.f("fk_stream_files_device_id")
        ),
        sa.ForeignKeyConstraint(
            ["patient_id"], ["patients.id"], name=op.f("fk_stream_files_patient_id")
        ),
        sa.PrimaryKeyConstraint("name", "device_id", "boot", name=op.f("pk_stream_files")),
    )
    op.create_index(
        op.f("ix_stream_files_device_id_boot_last_us"),
        "stream_files",
        ["device_id", "boot", "last_us"],
        unique=False,
    )
    op.create_index(
        op.f("ix_stream_files_patient_id_archived_at"),
        "stream_files",
        ["patient_id", "archived_at"],
        unique=False,
    )
    op.create_table(
        "stream_windows",
        sa.Column("session_id", sa.Text(), nullable=False),
        sa.Column("patient_id", sa.Text(), nullable=False),
        sa.Column("from_epoch_us", sa.BigInteger(), nullable=False),
        sa.Column("until_epoch_us", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["patient_id"], ["patients.id"], name=op.f("fk_stream_windows_patient_id")
        ),
        sa.ForeignKeyConstraint(
            ["session_id"],
            ["sessions.id"],
            name=op.f("fk_stream_windows_session_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("session_id", name=op.f("pk_stream_windows")),
    )
    op.create_index(
        op.f("ix_stream_windows_patient_id_until_epoch_us"),
        "stream_windows",
        ["patient_id", "until_epoch_us"],
        unique=False,
    )
    op.drop_index(op.f("ix_inbox_patient_id"), table_name="inbox")
    op.create_index(
        op.f("ix_inbox_patient_id_stage_device_id_boot_t_us"),
        "inbox",
        ["patient_id", "stage", "device_id", "boot", "t_us"],
        unique=False,
    )
