import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from homereach.errors import HomereachError
from homereach.store import migrations
from homereach.store.base import Table


def test_the_migrations_build_the_tables_that_the_code_declares(database):
    migrations.upgrade(database)
    with database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Table.metadata) == []


def test_a_database_from_a_later_version_is_refused(database):
    with database.writing() as tx:
        tx.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(HomereachError, match="newer Homereach"):
        migrations.upgrade(database)
