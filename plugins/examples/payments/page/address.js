document.getElementById("address").textContent = new URL("/api/webhooks/payments", location.href).href;
