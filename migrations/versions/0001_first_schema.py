"""First schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "agreed_attributes",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("service", sa.Text(), nullable=False),
        sa.Column("saml_name", sa.Text(), nullable=False),
        sa.Column("name_format", sa.Text(), nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("many", sa.Boolean(), nullable=False),
        sa.Column("organisations", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("agreed_attributes_pk")),
        sa.UniqueConstraint("service", "saml_name", name=op.f("agreed_attributes_service_saml_name_uq")),
    )
    op.create_table(
        "artifacts",
        sa.Column("hash", sa.LargeBinary(), nullable=False),
        sa.Column("service", sa.Text(), nullable=False),
        sa.Column("session_index", sa.Text(), nullable=True),
        sa.Column("sealed_response", sa.LargeBinary(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("hash", name=op.f("artifacts_pk")),
    )
    op.create_index(op.f("artifacts_expires_at_ix"), "artifacts", ["expires_at"], unique=False)
    op.create_table(
        "audit",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("event", sa.Text(), nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=True),
        sa.Column("username", sa.Text(), nullable=True),
        sa.Column("organisation", sa.Text(), nullable=True),
        sa.Column("service", sa.Text(), nullable=True),
        sa.Column("details", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("audit_pk")),
    )
    op.create_index(op.f("audit_actor_at_id_ix"), "audit", ["actor", "at", "id"], unique=False)
    op.create_index(op.f("audit_at_ix"), "audit", ["at"], unique=False)
    op.create_index(op.f("audit_event_at_id_ix"), "audit", ["event", "at", "id"], unique=False)
    op.create_index(op.f("audit_organisation_at_id_ix"), "audit", ["organisation", "at", "id"], unique=False)
    op.create_index(op.f("audit_service_at_id_ix"), "audit", ["service", "at", "id"], unique=False)
    op.create_index(op.f("audit_username_id_ix"), "audit", ["username", "id"], unique=False)
    op.create_table(
        "blocked_services",
        sa.Column("entity_id", sa.Text(), nullable=False),
        sa.Column("blocked_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("entity_id", name=op.f("blocked_services_pk")),
    )
    op.create_table(
        "documents",
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("version", NUMBER, autoincrement=False, nullable=False),
        sa.Column("en", sa.Text(), nullable=False),
        sa.Column("hu", sa.Text(), nullable=False),
        sa.Column("published_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("kind", "version", name=op.f("documents_pk")),
    )
    op.create_table(
        "entities",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("source_id", NUMBER, nullable=False),
        sa.Column("entity_id", sa.Text(), nullable=False),
        sa.Column("added_in", NUMBER, nullable=False),
        sa.Column("removed_in", NUMBER, nullable=True),
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column("valid_until", sa.DateTime(), nullable=True),
        sa.Column("hidden", sa.Boolean(), nullable=False),
        sa.Column("service_names", sa.JSON(), nullable=False),
        sa.Column("identity_provider_names", sa.JSON(), nullable=False),
        sa.Column("search_text", sa.Text(), nullable=True),
        sa.Column("service_search_text", sa.Text(), nullable=True),
        sa.Column("service", sa.Text(), nullable=True),
        sa.Column("identity_provider", sa.Text(), nullable=True),
        sa.Column("due_at", sa.DateTime(), nullable=True),
        sa.Column("signed_until", sa.DateTime(), nullable=True),
        sa.Column("signer", sa.Text(), nullable=True),
        sa.Column("cache_seconds", NUMBER, nullable=True),
        sa.Column("etag", sa.Text(), nullable=True),
        sa.Column("last_modified", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("entities_pk")),
    )
    op.create_index(op.f("entities_entity_id_ix"), "entities", ["entity_id"], unique=False)
    op.create_index(
        op.f("entities_source_id_removed_in_added_in_ix"),
        "entities",
        ["source_id", "removed_in", "added_in"],
        unique=False,
    )
    op.create_table(
        "instance",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("sealed_reservation_key", sa.LargeBinary(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("backed_up_at", sa.DateTime(), nullable=True),
        sa.Column("restored_at", sa.DateTime(), nullable=True),
        sa.Column("restored_to", sa.DateTime(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("instance_pk")),
    )
    op.create_table(
        "leases",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("holder", sa.Text(), nullable=False),
        sa.Column("until", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("leases_pk")),
    )
    op.create_table(
        "organisations",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("slug", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("name_hu", sa.Text(), nullable=True),
        sa.Column("scope", sa.Text(), nullable=False),
        sa.Column("scope_confirmation", sa.Text(), nullable=True),
        sa.Column("affiliations", sa.JSON(), nullable=False),
        sa.Column("entitlement_prefixes", sa.JSON(), nullable=False),
        sa.Column("mail_domains", sa.JSON(), nullable=False),
        sa.Column("issues_student_ids", sa.Boolean(), server_default="0", nullable=False),
        sa.Column("claims_unique_ids", sa.Boolean(), server_default="1", nullable=False),
        sa.Column("highest_proofing", sa.Text(), server_default="none", nullable=False),
        sa.Column("directory_freshness", sa.Text(), server_default="none", nullable=False),
        sa.Column("manual_freshness", sa.Text(), server_default="none", nullable=False),
        sa.Column("default_months", NUMBER, nullable=False),
        sa.Column("longest_months", NUMBER, nullable=False),
        sa.Column("quota", NUMBER, nullable=True),
        sa.Column("help_mail", sa.Text(), nullable=True),
        sa.Column("privacy_notice", sa.JSON(), nullable=False),
        sa.Column("provenance", sa.JSON(), nullable=False),
        sa.Column("suspended_at", sa.DateTime(), nullable=True),
        sa.Column("closed_at", sa.DateTime(), nullable=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("organisations_pk")),
        sa.UniqueConstraint("slug", name=op.f("organisations_slug_uq")),
    )
    op.create_table(
        "release_rules",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("effect", sa.Text(), nullable=False),
        sa.Column("attribute", sa.Text(), nullable=False),
        sa.Column("service", sa.Text(), nullable=True),
        sa.Column("category", sa.Text(), nullable=True),
        sa.Column("patterns", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("release_rules_pk")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("release_rules_service_ix"), "release_rules", ["service"], unique=False)
    op.create_table(
        "saml_keys",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("use", sa.Text(), nullable=False),
        sa.Column("stage", sa.Text(), nullable=False),
        sa.Column("sealed_private_key", sa.LargeBinary(), nullable=False),
        sa.Column("certificate", sa.LargeBinary(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("saml_keys_pk")),
        sa.UniqueConstraint("use", "stage", name=op.f("saml_keys_use_stage_uq")),
    )
    op.create_table(
        "sign_ins",
        sa.Column("token_hash", sa.LargeBinary(), nullable=False),
        sa.Column("service", sa.Text(), nullable=True),
        sa.Column("request", sa.Text(), nullable=True),
        sa.Column("wanted", sa.Text(), nullable=True),
        sa.Column("is_forced", sa.Boolean(), nullable=False),
        sa.Column("proved_by", NUMBER, nullable=True),
        sa.Column("is_answered", sa.Boolean(), nullable=False),
        sa.Column("begun_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("token_hash", name=op.f("sign_ins_pk")),
    )
    op.create_index(op.f("sign_ins_begun_at_ix"), "sign_ins", ["begun_at"], unique=False)
    op.create_table(
        "sources",
        sa.Column("id", NUMBER, autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("position", NUMBER, nullable=False),
        sa.Column("location", sa.Text(), nullable=False),
        sa.Column("test_only", sa.Boolean(), nullable=False),
        sa.Column("mdq", sa.Boolean(), nullable=False),
        sa.Column("asserts_categories", sa.Boolean(), nullable=False),
        sa.Column("certificates", sa.JSON(), nullable=False),
        sa.Column("fingerprints", sa.JSON(), nullable=False),
        sa.Column("unsigned", sa.Boolean(), nullable=False),
        sa.Column("allow_sha1", sa.Boolean(), nullable=False),
        sa.Column("generation", NUMBER, nullable=False),
        sa.Column("signer", sa.Text(), nullable=True),
        sa.Column("distrusted", sa.Boolean(), nullable=False),
        sa.Column("created", sa.DateTime(), nullable=True),
        sa.Column("valid_until", sa.DateTime(), nullable=True),
        sa.Column("cache_seconds", NUMBER, nullable=True),
        sa.Column("etag", sa.Text(), nullable=True),
        sa.Column("last_modified", sa.Text(), nullable=True),
        sa.Column("entity_count", NUMBER, nullable=False),
        sa.Column("service_count", NUMBER, nullable=False),
        sa.Column("skipped_count", NUMBER, nullable=False),
        sa.Column("refreshed_at", sa.DateTime(), nullable=True),
        sa.Column("due_at", sa.DateTime(), nullable=False),
        sa.Column("lease_holder", sa.Text(), nullable=True),
        sa.Column("failures", NUMBER, nullable=False),
        sa.Column("failure", sa.Text(), nullable=True),
        sa.Column("failed_at", sa.DateTime(), nullable=True),
        sa.Column("skipped", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("sources_pk")),
        sa.UniqueConstraint("name", name=op.f("sources_name_uq")),
    )
    op.create_table(
        "spent_challenges",
        sa.Column("hash", sa.LargeBinary(), nullable=False),
        sa.Column("forget_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("hash", name=op.f("spent_challenges_pk")),
    )
    op.create_index(op.f("spent_challenges_forget_at_ix"), "spent_challenges", ["forget_at"], unique=False)
    op.create_table(
        "spent_messages",
        sa.Column("hash", sa.LargeBinary(), nullable=False),
        sa.Column("forget_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("hash", name=op.f("spent_messages_pk")),
    )
    op.create_index(op.f("spent_messages_forget_at_ix"), "spent_messages", ["forget_at"], unique=False)
    op.create_table(
        "statistics_days",
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("people", NUMBER, nullable=False),
        sa.Column("counted_at", sa.DateTime(), nullable=False),
        sa.Column("is_final", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("day", name=op.f("statistics_days_pk")),
    )
    op.create_table(
        "statistics_figures",
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("organisation", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("number", NUMBER, nullable=False),
        sa.PrimaryKeyConstraint("kind", "day", "organisation", "subject", name=op.f("statistics_figures_pk")),
    )
    op.create_table(
        "tallies",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("total", NUMBER, nullable=False),
        sa.Column("until", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("family", "name", name=op.f("tallies_pk")),
    )
    op.create_table(
        "throttles",
        sa.Column("key", sa.LargeBinary(), nullable=False),
        sa.Column("subject", sa.LargeBinary(), nullable=True),
        sa.Column("failures", NUMBER, nullable=False),
        sa.Column("until", sa.DateTime(), nullable=False),
        sa.Column("trusted_until", sa.DateTime(), nullable=False),
        sa.Column("forget_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("throttles_pk")),
    )
    op.create_index(op.f("throttles_forget_at_ix"), "throttles", ["forget_at"], unique=False)
    op.create_index(op.f("throttles_subject_ix"), "throttles", ["subject"], unique=False)
    op.create_table(
        "username_reservations",
        sa.Column("hash", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("hash", name=op.f("username_reservations_pk")),
    )
    op.create_table(
        "cohorts",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("organisation_id", NUMBER, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("sponsor_name", sa.Text(), nullable=False),
        sa.Column("sponsor_mail", sa.Text(), nullable=False),
        sa.Column("sponsor_language", sa.Text(), nullable=False),
        sa.Column("starts_on", sa.Date(), nullable=False),
        sa.Column("ends_on", sa.Date(), nullable=False),
        sa.Column("affiliations", sa.JSON(), nullable=False),
        sa.Column("version", NUMBER, nullable=False),
        sa.Column("digest_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["organisation_id"], ["organisations.id"], name=op.f("cohorts_organisation_id_fk")),
        sa.PrimaryKeyConstraint("id", name=op.f("cohorts_pk")),
        sa.UniqueConstraint("organisation_id", "name", name=op.f("cohorts_organisation_id_name_uq")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "directories",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("organisation_id", NUMBER, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("preset", sa.Text(), nullable=False),
        sa.Column("url", sa.Text(), nullable=False),
        sa.Column("start_tls", sa.Boolean(), nullable=False),
        sa.Column("ca_certificates", sa.Text(), nullable=False),
        sa.Column("bind_dn", sa.Text(), nullable=False),
        sa.Column("sealed_password", sa.LargeBinary(), nullable=True),
        sa.Column("base_dn", sa.Text(), nullable=False),
        sa.Column("filter", sa.Text(), nullable=False),
        sa.Column("login_domain", sa.Text(), nullable=False),
        sa.Column("attribute_map", sa.JSON(), nullable=False),
        sa.Column("affiliations", sa.JSON(), nullable=False),
        sa.Column("group_base_dn", sa.Text(), nullable=False),
        sa.Column("group_filter", sa.Text(), nullable=False),
        sa.Column("interval_minutes", NUMBER, nullable=False),
        sa.Column("is_scheduled", sa.Boolean(), nullable=False),
        sa.Column("version", NUMBER, nullable=False),
        sa.Column("requested_by", sa.Text(), nullable=True),
        sa.Column("tried_at", sa.DateTime(), nullable=True),
        sa.Column("synced_at", sa.DateTime(), nullable=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["organisation_id"], ["organisations.id"], name=op.f("directories_organisation_id_fk")),
        sa.PrimaryKeyConstraint("id", name=op.f("directories_pk")),
        sa.UniqueConstraint("organisation_id", "name", name=op.f("directories_organisation_id_name_uq")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "groups",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("organisation_id", NUMBER, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["organisation_id"], ["organisations.id"], name=op.f("groups_organisation_id_fk")),
        sa.PrimaryKeyConstraint("id", name=op.f("groups_pk")),
        sa.UniqueConstraint("organisation_id", "name", name=op.f("groups_organisation_id_name_uq")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "local_services",
        sa.Column("entity_id", sa.Text(), nullable=False),
        sa.Column("organisation_id", NUMBER, nullable=True),
        sa.Column("names", sa.JSON(), nullable=False),
        sa.Column("search_text", sa.Text(), nullable=False),
        sa.Column("valid_until", sa.DateTime(), nullable=True),
        sa.Column("service", sa.Text(), nullable=False),
        sa.Column("xml", sa.Text(), nullable=False),
        sa.Column("saved_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["organisation_id"], ["organisations.id"], name=op.f("local_services_organisation_id_fk")
        ),
        sa.PrimaryKeyConstraint("entity_id", name=op.f("local_services_pk")),
    )
    op.create_table(
        "no_manager_reports",
        sa.Column("organisation_id", NUMBER, autoincrement=False, nullable=False),
        sa.Column("reported_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["organisation_id"], ["organisations.id"], name=op.f("no_manager_reports_organisation_id_fk")
        ),
        sa.PrimaryKeyConstraint("organisation_id", name=op.f("no_manager_reports_pk")),
    )
    op.create_table(
        "people",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("username", sa.Text(), nullable=False),
        sa.Column("organisation_id", NUMBER, nullable=False),
        sa.Column("scope", sa.Text(), nullable=False),
        sa.Column("given_name", sa.Text(), nullable=True),
        sa.Column("surname", sa.Text(), nullable=True),
        sa.Column("display_name", sa.Text(), nullable=True),
        sa.Column("language", sa.Text(), nullable=True),
        sa.Column("mail", sa.Text(), nullable=True),
        sa.Column("mail_verified_by", sa.Text(), nullable=True),
        sa.Column("affiliations", sa.JSON(), nullable=False),
        sa.Column("attributes", sa.JSON(), nullable=False),
        sa.Column("search_text", sa.Text(), nullable=False),
        sa.Column("starts_on", sa.Date(), nullable=True),
        sa.Column("expires_on", sa.Date(), nullable=False),
        sa.Column("suspended_at", sa.DateTime(), nullable=True),
        sa.Column("held_at", sa.DateTime(), nullable=True),
        sa.Column("activated_at", sa.DateTime(), nullable=True),
        sa.Column("password_hash", sa.Text(), nullable=True),
        sa.Column("is_password_judged", sa.Boolean(), server_default="0", nullable=False),
        sa.Column("terms_version", NUMBER, nullable=True),
        sa.Column("terms_accepted_at", sa.DateTime(), nullable=True),
        sa.Column("seed", sa.LargeBinary(), nullable=False),
        sa.Column("session_epoch", NUMBER, nullable=False),
        sa.Column("version", NUMBER, nullable=False),
        sa.Column("registered_at", sa.DateTime(), nullable=False),
        sa.Column("registered_by", sa.Text(), nullable=False),
        sa.Column("vouched_by", sa.Text(), nullable=False),
        sa.Column("invited_at", sa.DateTime(), nullable=True),
        sa.Column("reminded_of", sa.Date(), nullable=True),
        sa.Column("test_responsible", sa.Text(), nullable=True),
        sa.Column("test_services", sa.JSON(), nullable=False),
        sa.Column("alias", sa.Text(), nullable=True),
        sa.Column("directory_id", NUMBER, nullable=True),
        sa.Column("legacy_value", sa.Text(), nullable=True),
        sa.Column("is_migrated", sa.Boolean(), nullable=False),
        sa.Column("proofing_method", sa.Text(), nullable=True),
        sa.Column("proofing_note", sa.Text(), nullable=True),
        sa.Column("proofed_name", sa.Text(), nullable=True),
        sa.Column("proofed_by", sa.Text(), nullable=True),
        sa.Column("proofed_at", sa.DateTime(), nullable=True),
        sa.Column("has_factor", sa.Boolean(), server_default="0", nullable=False),
        sa.ForeignKeyConstraint(["organisation_id"], ["organisations.id"], name=op.f("people_organisation_id_fk")),
        sa.PrimaryKeyConstraint("id", name=op.f("people_pk")),
        sa.UniqueConstraint("alias", name=op.f("people_alias_uq")),
        sa.UniqueConstraint("legacy_value", name=op.f("people_legacy_value_uq")),
        sa.UniqueConstraint("username", name=op.f("people_username_uq")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("people_directory_id_ix"), "people", ["directory_id"], unique=False)
    op.create_index(
        op.f("people_expires_on_suspended_at_organisation_id_ix"),
        "people",
        ["expires_on", "suspended_at", "organisation_id"],
        unique=False,
    )
    op.create_index("people_lower_mail_ix", "people", [sa.text("lower(mail)"), "organisation_id"], unique=False)
    op.create_index(
        op.f("people_organisation_id_search_text_ix"), "people", ["organisation_id", "search_text"], unique=False
    )
    op.create_index(op.f("people_search_text_ix"), "people", ["search_text"], unique=False)
    op.create_table(
        "plans",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("organisation_id", NUMBER, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("directory_id", NUMBER, nullable=True),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("made_at", sa.DateTime(), nullable=False),
        sa.Column("made_by", sa.Text(), nullable=False),
        sa.Column("needs_operator", sa.Boolean(), nullable=False),
        sa.Column("earliest_end", sa.Date(), nullable=True),
        sa.Column("is_outdated", sa.Boolean(), nullable=False),
        sa.Column("confirmed_at", sa.DateTime(), nullable=True),
        sa.Column("confirmed_by", sa.Text(), nullable=True),
        sa.Column("confirmer", sa.JSON(), nullable=False),
        sa.Column("cohort_id", NUMBER, nullable=True),
        sa.Column("way", sa.Text(), nullable=True),
        sa.Column("total", NUMBER, nullable=False),
        sa.Column("done", NUMBER, nullable=False),
        sa.Column("worked_at", sa.DateTime(), nullable=True),
        sa.Column("stopped_for", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["organisation_id"], ["organisations.id"], name=op.f("plans_organisation_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("plans_pk")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("plans_organisation_id_ix"), "plans", ["organisation_id"], unique=False)
    op.create_index(op.f("plans_state_ix"), "plans", ["state"], unique=False)
    op.create_table(
        "role_mappings",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("organisation_id", NUMBER, nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("issuer", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["organisation_id"], ["organisations.id"], name=op.f("role_mappings_organisation_id_fk")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("role_mappings_pk")),
        sa.UniqueConstraint(
            "organisation_id", "role", "value", name=op.f("role_mappings_organisation_id_role_value_uq")
        ),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("role_mappings_issuer_ix"), "role_mappings", ["issuer"], unique=False)
    op.create_table(
        "unlisted_names",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("source_id", NUMBER, nullable=False),
        sa.Column("entity_id", sa.Text(), nullable=False),
        sa.Column("is_elsewhere", sa.Boolean(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=False),
        sa.Column("valid_until", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["source_id"], ["sources.id"], name=op.f("unlisted_names_source_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("unlisted_names_pk")),
        sa.UniqueConstraint("entity_id", "source_id", name=op.f("unlisted_names_entity_id_source_id_uq")),
    )
    op.create_table(
        "uploads",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("organisation_id", NUMBER, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("made_at", sa.DateTime(), nullable=False),
        sa.Column("plan_id", NUMBER, nullable=True),
        sa.Column("reading", sa.JSON(), nullable=False),
        sa.Column("sealed", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["organisation_id"], ["organisations.id"], name=op.f("uploads_organisation_id_fk")),
        sa.PrimaryKeyConstraint("id", name=op.f("uploads_pk")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "admin_sign_ins",
        sa.Column("request_hash", sa.LargeBinary(), nullable=False),
        sa.Column("browser_hash", sa.LargeBinary(), nullable=False),
        sa.Column("provider", sa.Text(), nullable=False),
        sa.Column("is_forced", sa.Boolean(), nullable=False),
        sa.Column("wanted", sa.LargeBinary(), nullable=False),
        sa.Column("begun_at", sa.DateTime(), nullable=False),
        sa.Column("authenticated_at", sa.DateTime(), nullable=True),
        sa.Column("is_mfa", sa.Boolean(), nullable=False),
        sa.Column("answered_at", sa.DateTime(), nullable=True),
        sa.Column("ticket_hash", sa.LargeBinary(), nullable=True),
        sa.Column("person_id", NUMBER, nullable=True),
        sa.Column("session_index", sa.Text(), nullable=True),
        sa.Column("identity", sa.Text(), nullable=True),
        sa.Column("ends_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["person_id"], ["people.id"], name=op.f("admin_sign_ins_person_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("request_hash", name=op.f("admin_sign_ins_pk")),
        sa.UniqueConstraint("ticket_hash", name=op.f("admin_sign_ins_ticket_hash_uq")),
    )
    op.create_index(op.f("admin_sign_ins_begun_at_ix"), "admin_sign_ins", ["begun_at"], unique=False)
    op.create_table(
        "administrators",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("person_id", NUMBER, nullable=True),
        sa.Column("warned_of_end", sa.Date(), nullable=True),
        sa.Column("issuer", sa.Text(), nullable=True),
        sa.Column("subject", sa.Text(), nullable=True),
        sa.Column("label", sa.Text(), nullable=True),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("mail", sa.Text(), nullable=True),
        sa.Column("arrived_at", sa.DateTime(), nullable=True),
        sa.CheckConstraint(
            "(person_id IS NULL) = (issuer IS NOT NULL AND subject IS NOT NULL)",
            name=op.f("administrators_one_identity_ck"),
        ),
        sa.ForeignKeyConstraint(
            ["person_id"], ["people.id"], name=op.f("administrators_person_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("administrators_pk")),
        sa.UniqueConstraint("issuer", "subject", name=op.f("administrators_issuer_subject_uq")),
        sa.UniqueConstraint("person_id", name=op.f("administrators_person_id_uq")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "cohort_groups",
        sa.Column("cohort_id", NUMBER, nullable=False),
        sa.Column("group_id", NUMBER, nullable=False),
        sa.ForeignKeyConstraint(
            ["cohort_id"], ["cohorts.id"], name=op.f("cohort_groups_cohort_id_fk"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["group_id"], ["groups.id"], name=op.f("cohort_groups_group_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("cohort_id", "group_id", name=op.f("cohort_groups_pk")),
    )
    op.create_table(
        "cohort_members",
        sa.Column("person_id", NUMBER, nullable=False),
        sa.Column("cohort_id", NUMBER, nullable=False),
        sa.Column("offered_for", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(
            ["cohort_id"], ["cohorts.id"], name=op.f("cohort_members_cohort_id_fk"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["person_id"], ["people.id"], name=op.f("cohort_members_person_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("person_id", name=op.f("cohort_members_pk")),
    )
    op.create_index(op.f("cohort_members_cohort_id_ix"), "cohort_members", ["cohort_id"], unique=False)
    op.create_table(
        "consents",
        sa.Column("person_id", NUMBER, nullable=False),
        sa.Column("service", sa.Text(), nullable=False),
        sa.Column("digests", sa.JSON(), nullable=False),
        sa.Column("agreed", sa.JSON(), nullable=False),
        sa.Column("unticked", sa.JSON(), nullable=False),
        sa.Column("given_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["person_id"], ["people.id"], name=op.f("consents_person_id_fk"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("person_id", "service", name=op.f("consents_pk")),
    )
    op.create_table(
        "directory_runs",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("directory_id", NUMBER, nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=False),
        sa.Column("started_by", sa.Text(), nullable=False),
        sa.Column("finished_at", sa.DateTime(), nullable=True),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("cause", sa.JSON(), nullable=False),
        sa.Column("found", NUMBER, nullable=True),
        sa.Column("gone", NUMBER, nullable=True),
        sa.Column("accepted_by", sa.Text(), nullable=True),
        sa.Column("counts", sa.JSON(), nullable=False),
        sa.Column("plan_id", NUMBER, nullable=True),
        sa.ForeignKeyConstraint(
            ["directory_id"], ["directories.id"], name=op.f("directory_runs_directory_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("directory_runs_pk")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("directory_runs_directory_id_id_ix"), "directory_runs", ["directory_id", "id"], unique=False)
    op.create_table(
        "factor_requirements",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("organisation_id", NUMBER, nullable=True),
        sa.Column("group_id", NUMBER, nullable=True),
        sa.Column("service", sa.Text(), nullable=True),
        sa.Column("target", sa.Text(), nullable=False),
        sa.Column("by_operator", sa.Boolean(), nullable=False),
        sa.Column("required_at", sa.DateTime(), nullable=False),
        sa.CheckConstraint(
            "organisation_id IS NOT NULL OR service IS NOT NULL", name=op.f("factor_requirements_names_somebody_ck")
        ),
        sa.ForeignKeyConstraint(
            ["group_id"], ["groups.id"], name=op.f("factor_requirements_group_id_fk"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["organisation_id"],
            ["organisations.id"],
            name=op.f("factor_requirements_organisation_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("factor_requirements_pk")),
        sa.UniqueConstraint("target", name=op.f("factor_requirements_target_uq")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("factor_requirements_group_id_ix"), "factor_requirements", ["group_id"], unique=False)
    op.create_index(
        op.f("factor_requirements_organisation_id_service_ix"),
        "factor_requirements",
        ["organisation_id", "service"],
        unique=False,
    )
    op.create_index(op.f("factor_requirements_service_ix"), "factor_requirements", ["service"], unique=False)
    op.create_table(
        "factors",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("person_id", NUMBER, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("credential_id", sa.LargeBinary(), nullable=False),
        sa.Column("key", sa.LargeBinary(), nullable=False),
        sa.Column("counter", NUMBER, nullable=False),
        sa.Column("transports", sa.JSON(), nullable=False),
        sa.Column("verifies_user", sa.Boolean(), nullable=False),
        sa.Column("added_at", sa.DateTime(), nullable=False),
        sa.Column("used_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["person_id"], ["people.id"], name=op.f("factors_person_id_fk"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("factors_pk")),
        sa.UniqueConstraint("credential_id", name=op.f("factors_credential_id_uq")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("factors_person_id_ix"), "factors", ["person_id"], unique=False)
    op.create_table(
        "formulas",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("service", sa.Text(), nullable=True),
        sa.Column("person_id", NUMBER, nullable=True),
        sa.Column("recipe", sa.Text(), nullable=False),
        sa.Column("options", sa.JSON(), nullable=False),
        sa.Column("sealed_salt", sa.LargeBinary(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["person_id"], ["people.id"], name=op.f("formulas_person_id_fk"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("formulas_pk")),
    )
    op.create_table(
        "group_bindings",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("group_id", NUMBER, nullable=False),
        sa.Column("attribute", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.Column("service", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["group_id"], ["groups.id"], name=op.f("group_bindings_group_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("group_bindings_pk")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("group_bindings_group_id_ix"), "group_bindings", ["group_id"], unique=False)
    op.create_table(
        "identifiers",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("person_id", NUMBER, nullable=True),
        sa.Column("service", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=True),
        sa.Column("hash", sa.LargeBinary(), nullable=False),
        sa.Column("origin", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("revoked_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["person_id"], ["people.id"], name=op.f("identifiers_person_id_fk"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("identifiers_pk")),
        sa.UniqueConstraint("hash", name=op.f("identifiers_hash_uq")),
    )
    op.create_index(
        "identifiers_live_ix",
        "identifiers",
        ["person_id", "service", "kind"],
        unique=True,
        sqlite_where=sa.text("revoked_at IS NULL"),
        postgresql_where=sa.text("revoked_at IS NULL"),
    )
    op.create_index(op.f("identifiers_person_id_ix"), "identifiers", ["person_id"], unique=False)
    op.create_table(
        "links",
        sa.Column("token_hash", sa.LargeBinary(), nullable=False),
        sa.Column("person_id", NUMBER, nullable=False),
        sa.Column("purpose", sa.Text(), nullable=False),
        sa.Column("mailed_to", sa.Text(), nullable=True),
        sa.Column("seen_with", sa.JSON(), nullable=False),
        sa.Column("stands_on", sa.Text(), nullable=True),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["person_id"], ["people.id"], name=op.f("links_person_id_fk"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("token_hash", name=op.f("links_pk")),
        sa.UniqueConstraint("person_id", "purpose", name=op.f("links_person_id_purpose_uq")),
    )
    op.create_table(
        "logouts",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("person_id", NUMBER, nullable=False),
        sa.Column("ticket_hash", sa.LargeBinary(), nullable=False),
        sa.Column("asker", sa.Text(), nullable=True),
        sa.Column("begun_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["person_id"], ["people.id"], name=op.f("logouts_person_id_fk"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("logouts_pk")),
        sa.UniqueConstraint("ticket_hash", name=op.f("logouts_ticket_hash_uq")),
    )
    op.create_index(op.f("logouts_begun_at_ix"), "logouts", ["begun_at"], unique=False)
    op.create_index(op.f("logouts_person_id_ix"), "logouts", ["person_id"], unique=False)
    op.create_table(
        "memberships",
        sa.Column("person_id", NUMBER, nullable=False),
        sa.Column("group_id", NUMBER, nullable=False),
        sa.Column("ends_on", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(["group_id"], ["groups.id"], name=op.f("memberships_group_id_fk"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["person_id"], ["people.id"], name=op.f("memberships_person_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("person_id", "group_id", name=op.f("memberships_pk")),
    )
    op.create_index(op.f("memberships_group_id_ix"), "memberships", ["group_id"], unique=False)
    op.create_table(
        "origins",
        sa.Column("person_id", NUMBER, nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("external_id", sa.Text(), nullable=False),
        sa.Column("suspended_at", sa.DateTime(), nullable=True),
        sa.Column("groups", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["person_id"], ["people.id"], name=op.f("origins_person_id_fk"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("person_id", "source", name=op.f("origins_pk")),
        sa.UniqueConstraint("source", "external_id", name=op.f("origins_source_external_id_uq")),
    )
    op.create_table(
        "outbox",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("recipient", sa.Text(), nullable=False),
        sa.Column("language", sa.Text(), nullable=False),
        sa.Column("person_id", NUMBER, nullable=True),
        sa.Column("facts", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=True),
        sa.Column("attempts", NUMBER, nullable=False),
        sa.Column("sent_at", sa.DateTime(), nullable=True),
        sa.Column("failure", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["person_id"], ["people.id"], name=op.f("outbox_person_id_fk"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("outbox_pk")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("outbox_created_at_ix"), "outbox", ["created_at"], unique=False)
    op.create_index(op.f("outbox_due_at_ix"), "outbox", ["due_at"], unique=False)
    op.create_index(op.f("outbox_person_id_ix"), "outbox", ["person_id"], unique=False)
    op.create_table(
        "plan_rows",
        sa.Column("plan_id", NUMBER, nullable=False),
        sa.Column("number", NUMBER, autoincrement=False, nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("person_id", NUMBER, nullable=True),
        sa.Column("mark", sa.LargeBinary(), nullable=True),
        sa.Column("content", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["person_id"], ["people.id"], name=op.f("plan_rows_person_id_fk"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["plan_id"], ["plans.id"], name=op.f("plan_rows_plan_id_fk"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("plan_id", "number", name=op.f("plan_rows_pk")),
    )
    op.create_index(op.f("plan_rows_mark_ix"), "plan_rows", ["mark"], unique=False)
    op.create_index(op.f("plan_rows_person_id_ix"), "plan_rows", ["person_id"], unique=False)
    op.create_index(
        op.f("plan_rows_plan_id_action_number_ix"), "plan_rows", ["plan_id", "action", "number"], unique=False
    )
    op.create_table(
        "recovery_codes",
        sa.Column("person_id", NUMBER, nullable=False),
        sa.Column("hash", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["person_id"], ["people.id"], name=op.f("recovery_codes_person_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("person_id", "hash", name=op.f("recovery_codes_pk")),
    )
    op.create_table(
        "renewal_links",
        sa.Column("cohort_id", NUMBER, nullable=False),
        sa.Column("token_hash", sa.LargeBinary(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(
            ["cohort_id"], ["cohorts.id"], name=op.f("renewal_links_cohort_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("cohort_id", name=op.f("renewal_links_pk")),
        sa.UniqueConstraint("token_hash", name=op.f("renewal_links_token_hash_uq")),
    )
    op.create_table(
        "scim_groups",
        sa.Column("group_id", NUMBER, autoincrement=False, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("external_id", sa.Text(), nullable=True),
        sa.Column("is_adopted", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("changed_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["group_id"], ["groups.id"], name=op.f("scim_groups_group_id_fk"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("group_id", name=op.f("scim_groups_pk")),
        sa.UniqueConstraint("id", name=op.f("scim_groups_id_uq")),
    )
    op.create_table(
        "scim_users",
        sa.Column("person_id", NUMBER, autoincrement=False, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("organisation_id", NUMBER, nullable=False),
        sa.Column("user_name", sa.Text(), nullable=False),
        sa.Column("folded_name", sa.Text(), nullable=True),
        sa.Column("external_id", sa.Text(), nullable=True),
        sa.Column("has_name", sa.Boolean(), nullable=False),
        sa.Column("has_active", sa.Boolean(), nullable=False),
        sa.Column("has_end", sa.Boolean(), nullable=False),
        sa.Column("mail_type", sa.Text(), nullable=True),
        sa.Column("mail_is_primary", sa.Boolean(), nullable=True),
        sa.Column("affiliations", sa.JSON(), nullable=False),
        sa.Column("kept_until", sa.Date(), nullable=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("changed_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["organisation_id"], ["organisations.id"], name=op.f("scim_users_organisation_id_fk")),
        sa.ForeignKeyConstraint(["person_id"], ["people.id"], name=op.f("scim_users_person_id_fk"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("person_id", name=op.f("scim_users_pk")),
        sa.UniqueConstraint("id", name=op.f("scim_users_id_uq")),
        sa.UniqueConstraint("organisation_id", "folded_name", name=op.f("scim_users_organisation_id_folded_name_uq")),
    )
    op.create_index(
        op.f("scim_users_organisation_id_external_id_ix"),
        "scim_users",
        ["organisation_id", "external_id"],
        unique=False,
    )
    op.create_table(
        "search_words",
        sa.Column("word", sa.Text().with_variant(sa.Text(collation="C"), "postgresql"), nullable=False),
        sa.Column("person_id", NUMBER, nullable=False),
        sa.ForeignKeyConstraint(
            ["person_id"], ["people.id"], name=op.f("search_words_person_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("word", "person_id", name=op.f("search_words_pk")),
        sqlite_with_rowid=False,
    )
    op.create_index(op.f("search_words_person_id_ix"), "search_words", ["person_id"], unique=False)
    op.create_table(
        "sessions",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("token_hash", sa.LargeBinary(), nullable=False),
        sa.Column("person_id", NUMBER, nullable=False),
        sa.Column("epoch", NUMBER, nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=False),
        sa.Column("password_at", sa.DateTime(), nullable=True),
        sa.Column("factor_at", sa.DateTime(), nullable=True),
        sa.Column("last_seen_at", sa.DateTime(), nullable=False),
        sa.Column("address", sa.Text(), nullable=True),
        sa.Column("user_agent", sa.Text(), nullable=True),
        sa.Column("successor_id", NUMBER, nullable=True),
        sa.ForeignKeyConstraint(["person_id"], ["people.id"], name=op.f("sessions_person_id_fk"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["successor_id"], ["sessions.id"], name=op.f("sessions_successor_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("sessions_pk")),
        sa.UniqueConstraint("token_hash", name=op.f("sessions_token_hash_uq")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("sessions_person_id_ix"), "sessions", ["person_id"], unique=False)
    op.create_index(op.f("sessions_started_at_ix"), "sessions", ["started_at"], unique=False)
    op.create_index(op.f("sessions_successor_id_ix"), "sessions", ["successor_id"], unique=False)
    op.create_table(
        "wishes",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("person_id", NUMBER, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("until", sa.Date(), nullable=True),
        sa.Column("note", sa.Text(), nullable=True),
        sa.Column("asked_at", sa.DateTime(), nullable=False),
        sa.Column("answered_at", sa.DateTime(), nullable=True),
        sa.Column("is_granted", sa.Boolean(), nullable=False),
        sa.Column("answer", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["person_id"], ["people.id"], name=op.f("wishes_person_id_fk"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("wishes_pk")),
        sa.UniqueConstraint("person_id", name=op.f("wishes_person_id_uq")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "wrong_codes",
        sa.Column("person_id", NUMBER, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("failures", NUMBER, nullable=False),
        sa.Column("until", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["person_id"], ["people.id"], name=op.f("wrong_codes_person_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("person_id", "kind", name=op.f("wrong_codes_pk")),
    )
    op.create_table(
        "admin_sessions",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("token_hash", sa.LargeBinary(), nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=False),
        sa.Column("last_seen_at", sa.DateTime(), nullable=False),
        sa.Column("is_mfa", sa.Boolean(), nullable=False),
        sa.Column("person_id", NUMBER, nullable=True),
        sa.Column("epoch", NUMBER, nullable=True),
        sa.Column("session_index", sa.Text(), nullable=True),
        sa.Column("administrator_id", NUMBER, nullable=True),
        sa.Column("identity", sa.Text(), nullable=True),
        sa.Column("ends_at", sa.DateTime(), nullable=True),
        sa.CheckConstraint(
            "(person_id IS NULL) <> (administrator_id IS NULL)", name=op.f("admin_sessions_one_owner_ck")
        ),
        sa.ForeignKeyConstraint(
            ["administrator_id"],
            ["administrators.id"],
            name=op.f("admin_sessions_administrator_id_fk"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["person_id"], ["people.id"], name=op.f("admin_sessions_person_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("admin_sessions_pk")),
        sa.UniqueConstraint("token_hash", name=op.f("admin_sessions_token_hash_uq")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("admin_sessions_administrator_id_ix"), "admin_sessions", ["administrator_id"], unique=False)
    op.create_index(op.f("admin_sessions_person_id_ix"), "admin_sessions", ["person_id"], unique=False)
    op.create_index(op.f("admin_sessions_session_index_ix"), "admin_sessions", ["session_index"], unique=False)
    op.create_index(op.f("admin_sessions_started_at_ix"), "admin_sessions", ["started_at"], unique=False)
    op.create_table(
        "logout_parties",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("logout_id", NUMBER, nullable=False),
        sa.Column("browser_hash", sa.LargeBinary(), nullable=False),
        sa.Column("service", sa.Text(), nullable=False),
        sa.Column("name_id_format", sa.Text(), nullable=False),
        sa.Column("name_id", sa.Text(), nullable=False),
        sa.Column("session_index", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("request_id", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["logout_id"], ["logouts.id"], name=op.f("logout_parties_logout_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("logout_parties_pk")),
        sa.UniqueConstraint("request_id", name=op.f("logout_parties_request_id_uq")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("logout_parties_browser_hash_ix"), "logout_parties", ["browser_hash"], unique=False)
    op.create_index(op.f("logout_parties_logout_id_ix"), "logout_parties", ["logout_id"], unique=False)
    op.create_table(
        "role_invitations",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("token_hash", sa.LargeBinary(), nullable=True),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("organisation_id", NUMBER, nullable=True),
        sa.Column("note", sa.Text(), nullable=True),
        sa.Column("mail", sa.Text(), nullable=True),
        sa.Column("language", sa.Text(), nullable=True),
        sa.Column("invited_by", sa.Text(), nullable=False),
        sa.Column("inviter_id", NUMBER, nullable=True),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["inviter_id"], ["administrators.id"], name=op.f("role_invitations_inviter_id_fk"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["organisation_id"], ["organisations.id"], name=op.f("role_invitations_organisation_id_fk")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("role_invitations_pk")),
        sa.UniqueConstraint("token_hash", name=op.f("role_invitations_token_hash_uq")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "roles",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("administrator_id", NUMBER, nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("organisation_id", NUMBER, nullable=True),
        sa.Column("mapping_id", NUMBER, nullable=True),
        sa.Column("granted_at", sa.DateTime(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("warned_on", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(
            ["administrator_id"], ["administrators.id"], name=op.f("roles_administrator_id_fk"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["mapping_id"], ["role_mappings.id"], name=op.f("roles_mapping_id_fk"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["organisation_id"], ["organisations.id"], name=op.f("roles_organisation_id_fk")),
        sa.PrimaryKeyConstraint("id", name=op.f("roles_pk")),
        sa.UniqueConstraint(
            "administrator_id",
            "role",
            "organisation_id",
            "mapping_id",
            name=op.f("roles_administrator_id_role_organisation_id_mapping_id_uq"),
        ),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("roles_role_ix"), "roles", ["role"], unique=False)
    op.create_table(
        "scim_tokens",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("organisation_id", NUMBER, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("token_hash", sa.LargeBinary(), nullable=False),
        sa.Column("made_by", sa.Text(), nullable=False),
        sa.Column("maker_id", NUMBER, nullable=True),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("used_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["maker_id"], ["administrators.id"], name=op.f("scim_tokens_maker_id_fk"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["organisation_id"], ["organisations.id"], name=op.f("scim_tokens_organisation_id_fk")),
        sa.PrimaryKeyConstraint("id", name=op.f("scim_tokens_pk")),
        sa.UniqueConstraint("token_hash", name=op.f("scim_tokens_token_hash_uq")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "session_services",
        sa.Column("session_id", NUMBER, nullable=False),
        sa.Column("service", sa.Text(), nullable=False),
        sa.Column("name_id_format", sa.Text(), nullable=False),
        sa.Column("name_id", sa.Text(), nullable=False),
        sa.Column("session_index", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["session_id"], ["sessions.id"], name=op.f("session_services_session_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("session_id", "service", "name_id_format", name=op.f("session_services_pk")),
    )
    op.create_index(op.f("session_services_name_id_ix"), "session_services", ["name_id"], unique=False)
    op.create_index(op.f("session_services_session_index_ix"), "session_services", ["session_index"], unique=False)
    op.create_table(
        "waiting_identifiers",
        sa.Column("identifier_id", NUMBER, nullable=False),
        sa.Column("source_hash", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["identifier_id"], ["identifiers.id"], name=op.f("waiting_identifiers_identifier_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("identifier_id", name=op.f("waiting_identifiers_pk")),
    )
    op.create_index(op.f("waiting_identifiers_source_hash_ix"), "waiting_identifiers", ["source_hash"], unique=False)
