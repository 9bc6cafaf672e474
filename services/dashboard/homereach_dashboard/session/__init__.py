"""One exercise session, as the patient's page shows it."""
