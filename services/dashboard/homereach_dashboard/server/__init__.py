"""What the web server does beside Streamlit: the cookie, downloads and headers."""
